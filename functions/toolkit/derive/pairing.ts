/** Says which element of a list each element of its corrected form came from, by their contents. */
import { plainNumber } from './exact.js';
import { asDate, isData } from './values.js';

/** Comparing every changed element with every other is given up beyond this many comparisons. */
const MAX_COMPARISONS = 250_000;

/** A text for each scalar in a value, with its place. With `loosely`, case and spaces are ignored. */
function factsOf(value: unknown, loosely: boolean, place = '', facts: string[] = []): string[] {
  if (isData(value) || Array.isArray(value)) {
    for (const [key, child] of Object.entries(value)) {
      factsOf(child, loosely, `${place}/${key}`, facts);
    }
  } else if (value !== undefined) {
    const leaf = asDate(value)?.getTime() ?? plainNumber(value);
    const path = typeof leaf === 'object' && leaf ? Reflect.get(leaf, 'path') : undefined;
    const text = typeof leaf === 'object' ? JSON.stringify(path ?? leaf) : String(leaf);
    facts.push(`${place}:${loosely ? text.trim().toLowerCase() : `${typeof leaf} ${text}`}`);
  }
  return facts;
}

/** An element's own fields say far more about which one it is than what is nested in them. */
function weightOf(fact: string): number {
  return 1000 ** -fact.slice(0, fact.indexOf(':')).split('/').length;
}

/**
 * For each of `after`, its index in `before`, or undefined if it is new. `known` has the pairs that
 * are certain. The rest are paired if they are equal, then if they are most alike, and then, if the
 * length has not changed, by position.
 */
export function pairElements(
  before: readonly unknown[],
  after: readonly unknown[],
  known: readonly (number | undefined)[] = [],
): (number | undefined)[] {
  const pairs = after.map((_, index) => known[index]);
  const unpaired = (): number[] => [...pairs.keys()].filter((at) => pairs[at] === undefined);
  if (unpaired().length === 0) return pairs;
  const free = new Set(before.keys());
  for (const index of pairs) free.delete(index as number);
  const pair = (at: number, index: number | undefined): void => {
    if (index !== undefined && free.delete(index)) pairs[at] = index;
  };

  const textOf = (value: unknown): string => factsOf(value, false).sort().join('\n');
  const [oldTexts, newTexts] = [before.map(textOf), after.map(textOf)];
  // A new value means that some elements were corrected. Then pair unchanged positions first.
  const sorted = (texts: string[]): string => JSON.stringify(texts.toSorted());
  if (before.length === after.length && sorted(oldTexts) !== sorted(newTexts)) {
    for (const at of unpaired()) if (oldTexts[at] === newTexts[at]) pair(at, at);
  }
  const byText = new Map<string | undefined, number[]>();
  for (const index of [...free].reverse()) {
    const same = byText.get(oldTexts[index]) ?? [];
    byText.set(oldTexts[index], same);
    same.push(index);
  }
  for (const at of unpaired()) pair(at, byText.get(newTexts[at])?.pop());

  if (unpaired().length * free.size <= MAX_COMPARISONS) {
    const old = [...free].map((index) => ({ index, facts: new Set(factsOf(before[index], true)) }));
    const likenesses = unpaired().flatMap((at) => {
      const facts = factsOf(after[at], true);
      return old
        .map(({ index, facts: theirs }) => {
          const shared = facts.reduce(
            (sum, fact) => sum + (theirs.has(fact) ? weightOf(fact) : 0),
            0,
          );
          return { at, index, shared, moved: Number(at !== index) };
        })
        .filter(({ shared }) => shared > 0);
    });
    likenesses.sort((one, other) => other.shared - one.shared || one.moved - other.moved);
    for (const { at, index } of likenesses) if (pairs[at] === undefined) pair(at, index);
  }
  if (before.length === after.length) {
    for (const at of unpaired()) pair(at, at);
    if (free.size === 1) pair(unpaired()[0] as number, [...free][0]);
  }
  return pairs;
}

/** For each key of `after`, the key of `before` that it came from: itself, or one that is gone. */
export function pairKeys(
  before: Readonly<Record<string, unknown>>,
  after: Readonly<Record<string, unknown>>,
): Map<string, string> {
  const renamed = new Map<string, string>();
  const added = Object.keys(after).filter((key) => !Object.hasOwn(before, key));
  const gone = added.length ? Object.keys(before).filter((key) => !Object.hasOwn(after, key)) : [];
  if (gone.length === 0) return renamed;
  const entries = (data: typeof before, keys: string[]): unknown[] =>
    keys.map((key) => ({ key, value: data[key] }));
  // The extra element keeps keys that have nothing in common from being paired by position.
  const padding = gone.length === added.length ? [undefined] : [];
  const pairs = pairElements([...entries(before, gone), ...padding], entries(after, added));
  for (const [at, key] of added.entries()) {
    const old = gone[pairs[at] ?? -1];
    if (old !== undefined) renamed.set(key, old);
  }
  return renamed;
}
