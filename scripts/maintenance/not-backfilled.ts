import { verificationOf } from '../../functions/toolkit/maintenance/choose-scans.js';
import { scanPage } from '../../functions/toolkit/maintenance/scan-page.js';
import type { Declaration } from '../../functions/toolkit/model/model.js';
import { isBookkeeping } from './before-backfill.js';
import { withRetries } from './retry.js';
import type { CommandContext } from './target.js';

/** Whether a declaration has no bookkeeping at all, although its first records call for some. */
export async function isNotBackfilled(
  { model, run }: CommandContext,
  declaration: Declaration,
): Promise<boolean> {
  const { sources, rows } = verificationOf(model, declaration);
  const patterns = rows.flatMap((it) => ('pattern' in it ? [it.pattern] : []));
  const ledgers = patterns.filter(({ text }) => isBookkeeping(text));
  if (ledgers.length === 0) return false;
  for (const pattern of ledgers) {
    const store = await run.store(pattern.database);
    if ((await withRetries(() => store.scan({ pattern, limit: 1 }))).length > 0) return false;
  }
  for (const source of new Set(sources)) {
    const scan = { of: model.nameOf(source), part: 'records', only: [model.nameOf(declaration)] };
    const { findings } = await withRetries(() => scanPage(run, scan));
    if (findings.some(({ kind, path }) => kind === 'missing' && isBookkeeping(path))) return true;
  }
  return false;
}
