import type { Data } from '../../derive/values.js';
import type { Readers, Run } from '../../engine/run.js';
import type { JoinSite } from '../../model/model.js';
import type { Source } from '../../model/source.js';
import { resultOf, siteId } from './links.js';
import type { Draft, Joined } from './links.js';

function group<Key, Value>(pairs: Iterable<readonly [Key, Value]>): Map<Key, Set<Value>> {
  const groups = new Map<Key, Set<Value>>();
  for (const [key, value] of pairs)
    groups.set(key, (groups.get(key) ?? new Set<Value>()).add(value));
  return groups;
}

/**
 * Completes drafts with the results of their joins. It reads one level of joins at a time, and each
 * record of a level once. A draft whose required join finds nothing gives undefined.
 */
export async function resolve(
  run: Run,
  readers: Readers,
  drafts: readonly (Draft | undefined)[],
): Promise<unknown[]> {
  const lists = [...new Set(drafts.map((draft) => draft?.joins ?? []))].filter((it) => it.length);
  if (lists.length === 0) return drafts.map((draft) => draft?.value);

  const wanted = lists
    .flat()
    .flatMap(({ site, references }) =>
      references.flatMap(({ paths }) => paths.map((path): [JoinSite, string] => [site, path])),
    );
  const bySource = group<Source, string>(wanted.map(([site, path]) => [site.join.source, path]));
  const records = new Map(
    await Promise.all(
      [...bySource].map(
        async ([source, paths]) => [source, await run.current(source, paths, readers)] as const,
      ),
    ),
  );
  const needed = [...group(wanted)].flatMap(([site, paths]) =>
    [...paths].map((path) => ({ site, path })),
  );
  const values = await resolve(
    run,
    readers,
    needed.map(({ site, path }) =>
      records.get(site.join.source)?.get(path)?.outputs.get(siteId(site)),
    ),
  );
  const found = new Map<JoinSite, Map<string, unknown>>();
  for (const [index, { site, path }] of needed.entries()) {
    found.set(site, (found.get(site) ?? new Map<string, unknown>()).set(path, values[index]));
  }

  const resultsOf = (joins: readonly Joined[]): Data | undefined => {
    const results: Data = {};
    for (const joined of joins) {
      const { site } = joined;
      const isStored = (path: string): boolean =>
        records.get(site.join.source)?.get(path)?.cleaned !== undefined;
      results[site.field] = resultOf(joined, ({ paths }) =>
        found.get(site)?.get(paths.find(isStored) ?? paths[0]),
      );
      if (results[site.field] === undefined && site.join.required) return undefined;
    }
    return results;
  };
  const results = new Map(lists.map((joins) => [joins, resultsOf(joins)]));
  return drafts.map((draft) => {
    if (!draft?.joins.length) return draft?.value;
    const joined = results.get(draft.joins);
    return joined && { ...(draft.value as Data), ...joined };
  });
}
