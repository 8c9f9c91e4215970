/** One write of the timeline, fanning out to what it caused. */
import type { ReactNode } from 'react';
import type { Bill, Database, FieldChange, PathChange, WriteDetail, WriteSummary } from '../api.js';
import { counted, DATABASE_TITLES, Failure, PathLink, Time, useUserLabel } from './common.js';
import { WithUserNames } from './common.js';
import { useServerData } from './server-data.js';

/** Who made a write. `short` leaves out the domain of an e-mail address. */
export function Writer({ write, short }: { write: WriteSummary; short?: boolean }): ReactNode {
  const labelOf = useUserLabel();
  if (write.by !== 'client') return write.by === 'admin' ? 'an admin' : 'the inspector';
  if (write.uid === undefined) return 'a signed-out visitor';
  const label = labelOf(write.uid) ?? write.uid;
  return short ? label.split('@')[0] : label;
}

function Field({ field, corrected }: { field: FieldChange; corrected: boolean }): ReactNode {
  const { name, before, after, policy } = field;
  // The policy `subject` keeps the value, so a change to such a field is an ordinary correction.
  const isPii = policy !== undefined && policy !== 'subject';
  const stripped = corrected && (after === undefined || isPii);
  return (
    <li>
      {name && (
        <span className="muted">
          <WithUserNames text={name} />:{' '}
        </span>
      )}
      {before !== undefined && (
        <del>
          <WithUserNames text={before} />
        </del>
      )}
      {before !== undefined && after !== undefined && ' → '}
      {after !== undefined && <WithUserNames text={after} />}
      {stripped && (
        <span className="tag denied">{isPii ? `PII stripped (${policy})` : 'stripped'}</span>
      )}
    </li>
  );
}

function ChangeCard({ change }: { change: PathChange }): ReactNode {
  const { database, path, action, role, place, fields, moreFields } = change;
  const corrected = role === 'correction';
  return (
    <div className={corrected ? 'node corrected' : 'node'}>
      <div className="row spread">
        <h3>{corrected ? 'Correction' : (place ?? DATABASE_TITLES[database])}</h3>
        {!corrected && (
          <span className="tag">{role === 'other' ? action : `${role} · ${action}`}</span>
        )}
      </div>
      <PathLink database={database} path={path} />
      <ul className="fields">
        {fields.map((field, index) => (
          <Field key={index} field={field} corrected={corrected} />
        ))}
        {moreFields && <li className="muted">and more fields</li>}
      </ul>
    </div>
  );
}

function Effects({ write }: { write: WriteDetail }): ReactNode {
  const { effects, effectCount, pending, functions } = write;
  const bookkeeping = effects.filter(({ role }) => role === 'bookkeeping');
  const notes = [
    bookkeeping.length > 0 && `${counted(bookkeeping.length, 'write')} to Firebreak’s bookkeeping`,
    effectCount > effects.length && `${counted(effectCount - effects.length, 'more path')}`,
    pending && 'Functions are running…',
    !pending &&
      effectCount === 0 &&
      (Object.keys(functions).length > 0 ? 'The functions wrote nothing.' : 'No function ran.'),
  ];
  return (
    <ul className="effects" aria-label="Effects">
      {effects.map(
        (effect, index) =>
          effect.role !== 'bookkeeping' && (
            <li key={index}>
              <ChangeCard change={effect} />
            </li>
          ),
      )}
      {notes.filter(Boolean).map((note, index) => (
        <li key={`note ${index}`}>
          <p className="node outside">{note}</p>
        </li>
      ))}
    </ul>
  );
}

function billText(database: Database, { read, write, delete: deletes, bytes }: Bill): string {
  // Realtime Database bills what is downloaded, and Firestore bills each document.
  const size = database === 'realtime' && read > 0 ? ` (${counted(bytes, 'byte')})` : '';
  return `${counted(read, 'read')}${size}, ${counted(write, 'write')}, ${counted(deletes, 'delete')}`;
}

/** The write with this id, as the server has recorded it so far. */
export function WriteView({ id }: { id: number }): ReactNode {
  const { data: write, error } = useServerData<WriteDetail | null>(`write?id=${id}`);
  if (!write) return <Failure message={error} />;
  const { changes, pathCount, billed, functions } = write;
  const invocations = Object.entries(functions).map(([name, count]) => `${name} × ${count}`);
  return (
    <section className="card stack padded" aria-label="The write and its effects">
      <h2>
        Written by <Writer write={write} /> at <Time at={write.time} />
      </h2>
      <dl className="bill">
        {(Object.entries(billed) as [Database, Bill][]).map(([database, bill]) => (
          <div key={database}>
            <dt>Operations on {DATABASE_TITLES[database]}</dt>
            <dd>{billText(database, bill)}</dd>
          </div>
        ))}
        <div>
          <dt>Invocations</dt>
          <dd>{invocations.join(', ') || 'none'}</dd>
        </div>
      </dl>
      {write.overlapped && (
        <p className="notice">
          A slow function ran beside another, so some effects may belong to a different write.
        </p>
      )}
      <div className="fan-out">
        <div className="cause stack">
          {changes.map((change, index) => (
            <ChangeCard key={index} change={change} />
          ))}
          {pathCount > changes.length && (
            <p className="node outside">{counted(pathCount - changes.length, 'more path')}</p>
          )}
        </div>
        <Effects write={write} />
      </div>
    </section>
  );
}
