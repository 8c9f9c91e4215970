import { useState, type ReactNode } from 'react';
import type { Database } from '../api.js';
import { Failure } from './common.js';
import { linkTo } from './route.js';
import { postEdit } from './server-data.js';

interface Version {
  readonly json: string;
  readonly version: string;
}

/** A value as JSON. It follows the database until the user types, and then keeps their draft. */
export function Editor(props: {
  database: Database;
  path: string;
  stored: Version;
  readOnly: boolean;
}): ReactNode {
  const { database, path, stored, readOnly } = props;
  const [draft, setDraft] = useState<Version>();
  const [outcome, setOutcome] = useState<{ saved?: boolean; error?: string }>({});
  const { json, version } = draft ?? stored;
  const edit = (next: Version | undefined): void => {
    setDraft(next);
    setOutcome({});
  };
  const save = (text: string): void => {
    postEdit({ database, path, json: text, version }).then(
      () => {
        setDraft(undefined);
        setOutcome({ saved: true });
      },
      (error: Error) => setOutcome({ error: error.message }),
    );
  };
  const exists = stored.json !== 'null';
  return (
    <div className="stack padded">
      <div className="row spread">
        <h2>
          <label htmlFor="json">Value</label>
        </h2>
        {!exists && <small>Nothing is stored here.</small>}
      </div>
      <textarea
        id="json"
        value={json}
        rows={16}
        readOnly={readOnly}
        spellCheck={false}
        onChange={({ target }) => edit({ json: target.value, version })}
      />
      <Failure message={outcome.error} />
      {!readOnly && (
        <div className="row wrap">
          <button className="primary" disabled={!draft} onClick={() => save(json)}>
            Save
          </button>
          <button disabled={!draft} onClick={() => edit(undefined)}>
            Discard
          </button>
          <small role="status" className="grow">
            {outcome.saved && (
              <>
                Saved. <a href={linkTo('timeline')}>See what it caused</a>
              </>
            )}
          </small>
          <button
            disabled={!exists}
            onClick={() => confirm(`Delete ${path}? This cannot be undone.`) && save('null')}
          >
            Delete
          </button>
        </div>
      )}
    </div>
  );
}
