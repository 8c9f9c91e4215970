import type { ReactNode } from 'react';
import type { WriteSummary } from '../api.js';
import { counted, Empty, Failure, GoogleNotice, Heading, PathText, Time } from './common.js';
import { linkTo, type RouteParameters } from './route.js';
import { useServerData } from './server-data.js';
import { Writer, WriteView } from './write-view.js';

/** The latest writes. The newest is open, unless the address names another. */
export function TimelinePanel({ id }: RouteParameters): ReactNode {
  const { data: writes, error } = useServerData<WriteSummary[]>('writes');
  const open = writes?.find((write) => String(write.id) === id) ?? writes?.[0];
  return (
    <>
      <Heading title="Timeline" about="Each write, and what the functions did because of it." />
      <GoogleNotice missing="its writes, what they cause, or its billed operations" />
      <Failure message={error} />
      {writes?.length === 0 && (
        <Empty title="No writes yet">
          Writes are recorded while this page is open. Use your app, or{' '}
          <a href={linkTo('data')}>edit a record</a>.
        </Empty>
      )}
      {open && (
        <div className="split">
          <nav className="card" aria-label="Writes">
            <ul className="rows">
              {writes?.map((write) => (
                <li key={write.id}>
                  <a
                    href={linkTo('timeline', { id: String(write.id) })}
                    aria-current={write === open}
                  >
                    <span>
                      <PathText path={write.path} />
                      {write.pathCount > 1 && <small> and {write.pathCount - 1} more</small>}
                    </span>
                    <small className="row spread">
                      <span>
                        <Time at={write.time} /> · <Writer write={write} short />
                      </span>
                      {write.pending ? 'running…' : counted(write.effectCount, 'effect')}
                    </small>
                  </a>
                </li>
              ))}
            </ul>
          </nav>
          <WriteView id={open.id} />
        </div>
      )}
    </>
  );
}
