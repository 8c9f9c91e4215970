/** Exports all that a suite holds: what the Firebase CLI runs, and the embedded databases. */
import { LOOPBACK, send } from '../../../emulator/delivery/http.js';
import { cliEmulators, demoProjectId, type Settings } from '../settings.js';
import { saveDatabases, type Databases } from './databases.js';
import { readMetadata, replaceExport, type Metadata } from './folder.js';

const CLI_TIMEOUT_MS = 600_000;

/** The CLI deletes the folder that it exports to, so it is only ever given a draft. */
async function exportFromCli(settings: Settings, draft: string): Promise<Metadata | undefined> {
  if (cliEmulators(settings).every((it) => it === 'functions' || it === 'hosting'))
    return undefined;
  const url = `http://${LOOPBACK}:${settings.ports.cliHub}/_admin/export`;
  const { status, body } = await send(url, { path: draft, initiatedBy: 'exit' }, CLI_TIMEOUT_MS);
  if (status !== 200) throw new Error(`the Firebase CLI answered ${body}`);
  return readMetadata(draft);
}

/** Replaces the export in `folder`. The saved data of an emulator that is not running is kept. */
export function exportData(
  settings: Settings,
  databases: Databases,
  folder: string,
): Promise<void> {
  return replaceExport(folder, demoProjectId(settings.project), async (draft) => ({
    ...(await exportFromCli(settings, draft)),
    ...(await saveDatabases(databases, draft)),
  }));
}
