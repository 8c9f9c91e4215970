import { decodeKey } from 'firebreak/client';
import type { ReactNode } from 'react';
import { useList } from '../data/live.js';
import { rt } from '../data/paths.js';
import { link } from '../ui/route.js';

function Subject({ record }: { record: string }): ReactNode {
  const [source, id = ''] = record.split('/');
  if (source === 'notes') return <a href={link('notes', decodeKey(id))}>One of your notes</a>;
  if (source === 'profiles') return <a href={link('account')}>Your profile</a>;
  return <>Your record at {record}</>;
}

/** The user's records that were stored but are not valid. Each goes away when it is fixed. */
export function Violations({ uid }: { uid: string }): ReactNode {
  return useList(rt.violations(uid)).value?.map(([id, { record, problems }]) => (
    <div key={id} className="notice warning" role="alert">
      <Subject record={record} /> is saved, but is left out of every view until you fix it.
      <ul>
        {problems.map(({ field, reason }, index) => (
          <li key={index}>
            {field && <strong>{field}: </strong>}
            {reason}
          </li>
        ))}
      </ul>
    </div>
  ));
}
