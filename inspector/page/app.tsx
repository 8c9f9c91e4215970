import type { ReactNode } from 'react';
import type { Overview } from '../api.js';
import { Failure, OverviewContext } from './common.js';
import { DataPanel } from './data-panel.js';
import { DenialsPanel } from './denials-panel.js';
import { ModelPanel } from './model-panel.js';
import { linkTo, useRoute } from './route.js';
import { useConnected, useServerData } from './server-data.js';
import { TimelinePanel } from './timeline-panel.js';
import { ViewAsPanel } from './view-as-panel.js';

const PANELS = [
  { name: 'model', title: 'Model', Panel: ModelPanel },
  { name: 'data', title: 'Data', Panel: DataPanel },
  { name: 'timeline', title: 'Timeline', Panel: TimelinePanel },
  { name: 'denials', title: 'Denials', Panel: DenialsPanel },
  { name: 'view-as', title: 'View as', Panel: ViewAsPanel },
] as const;

/** The navigation, and the panel that the address names. */
export function App(): ReactNode {
  const { panel, parameters } = useRoute();
  const { data: overview, error } = useServerData<Overview>('overview');
  const connected = useConnected();
  const open = PANELS.find(({ name }) => name === panel) ?? PANELS[0];
  return (
    <>
      <header>
        <strong className="row">
          <img src="/icon.svg" alt="" width="24" height="24" />
          Firebreak inspector
        </strong>
        <nav aria-label="Panels">
          {PANELS.map(({ name, title }) => (
            <a key={name} href={linkTo(name)} aria-current={name === open.name && 'page'}>
              {title}
            </a>
          ))}
        </nav>
        <small className="row">
          {overview?.projectId}
          <span role="status" className={connected ? 'status live' : 'status'}>
            {connected ? 'Live' : 'Not connected'}
          </span>
        </small>
      </header>
      <main className="stack">
        <Failure message={error} />
        {overview && (
          <OverviewContext value={overview}>
            <open.Panel {...parameters} />
          </OverviewContext>
        )}
      </main>
    </>
  );
}
