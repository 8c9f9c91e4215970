/** A new post goes into the feed of each of its author's followers. */
import { CONTENDERS, feedPath, followersPath, postPath } from '../app/functions/src/layout.js';
import type { Findings, Settings } from '../case.js';
import type { Write } from '../driver.js';
import { countsSinceReset, operations } from '../meter.js';
import { expectEntries, uidOf } from '../notebook.js';
import { figure } from '../report/text.js';
import type { Row } from '../row.js';
import { interleave, mapValues, median, times } from '../sampling.js';
import { onBothDatabases, seed } from '../stage.js';

const POST = { author: 'ann', title: 'Hello' };

export async function measure(settings: Settings): Promise<Findings> {
  const { followers, followerRounds } = settings.sizes;
  const uids = times(followers, (index) => uidOf(index));
  const rows = await onBothDatabases(settings, async (stage): Promise<Row[]> => {
    const { db, control } = stage;
    const follow = (uid: string): Write => [`${followersPath(POST.author)}/${uid}`, { since: 1 }];
    await seed(stage, uids.map(follow));

    const posted = { firebreak: 0, baseline: 0 };
    const rounds = { warmUp: 1, kept: followerRounds };
    const samples = await interleave(CONTENDERS, rounds, async (who) => {
      await control.resetCounts();
      const start = performance.now();
      await db.write([[postPath(who, `p${posted[who]++}`), POST]]);
      await control.idle();
      const milliseconds = performance.now() - start;
      // The post's own write is not the triggers'.
      return { milliseconds, operations: operations(await countsSinceReset(stage)) - 1 };
    });
    for (const who of CONTENDERS) {
      const paths = times(posted[who], (post) => uids.map((uid) => feedPath(who, uid, `p${post}`)));
      const expected = new Map(paths.flat().map((path) => [path, { title: POST.title }]));
      expectEntries(expected, await db.entries(who, 'feed'));
    }

    const name = `a post to ${figure(followers)} followers`;
    return [
      {
        measure: `${name}, operations`,
        database: db.database,
        ...mapValues(samples, (all) => median(all.map((it) => it.operations))),
        target: { of: 'ratio', atMost: 1.5 },
        headline: true,
      },
      {
        measure: `${name}, time`,
        database: db.database,
        unit: 'ms',
        ...mapValues(samples, (all) => median(all.map((it) => it.milliseconds))),
        target: { of: 'ratio', atMost: 1.25 },
        headline: true,
      },
    ];
  });
  return { rows };
}
