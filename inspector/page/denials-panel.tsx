import type { ReactNode } from 'react';
import type { Denial } from '../api.js';
import { DatabaseTag, Empty, Failure, GoogleNotice, Heading, PathLink } from './common.js';
import { Time, useUserLabel } from './common.js';
import { useServerData } from './server-data.js';

function DenialCard({ denial }: { denial: Denial }): ReactNode {
  const { time, database, uid, method, path, reason, explanation } = denial;
  const labelOf = useUserLabel();
  // The first line repeats the request and the reason.
  const rules = explanation
    .split('\n')
    .slice(1)
    .map((line) => line.slice(2))
    .join('\n');
  return (
    <li className="card stack padded">
      <div className="row wrap">
        <h2 className="row grow">
          <span className="tag denied">{method}</span>
          <PathLink database={database} path={path} />
        </h2>
        <DatabaseTag database={database} />
        <small>
          {uid === undefined ? 'a signed-out visitor' : (labelOf(uid) ?? uid)} · <Time at={time} />
        </small>
      </div>
      <p>Denied: {reason}</p>
      {rules && <pre>{rules}</pre>}
    </li>
  );
}

/** The latest denied requests, each as `firebreak explain` would explain it. */
export function DenialsPanel(): ReactNode {
  const { data: denials, error } = useServerData<Denial[]>('denials');
  return (
    <>
      <Heading
        title="Denials"
        about="Each request that the rules denied, with the rule and the reason."
      />
      <GoogleNotice missing="its denied requests" />
      <Failure message={error} />
      {denials?.length === 0 && (
        <Empty title="No denials yet">They are recorded while this page is open.</Empty>
      )}
      <ul className="stack">
        {denials?.map((denial) => (
          <DenialCard key={denial.id} denial={denial} />
        ))}
      </ul>
    </>
  );
}
