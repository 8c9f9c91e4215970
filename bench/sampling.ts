import { createHash } from 'node:crypto';

/** The nearest-rank percentile, so always one of the samples. */
export function percentile(samples: readonly number[], percent: number): number {
  const rank = Math.max(1, Math.ceil((samples.length * percent) / 100));
  const sample = samples.toSorted((a, b) => a - b)[rank - 1];
  if (sample === undefined) throw new Error('There are no samples.');
  return sample;
}

export function median(samples: readonly number[]): number {
  return percentile(samples, 50);
}

export function mapValues<Key extends string, From, To>(
  record: Readonly<Record<Key, From>>,
  change: (value: From) => To,
): Record<Key, To> {
  const entries = Object.entries<From>(record).map(([key, value]) => [key, change(value)]);
  return Object.fromEntries(entries) as Record<Key, To>;
}

export async function inTurn<Key extends string, Result>(
  keys: readonly Key[],
  run: (key: Key) => Promise<Result>,
): Promise<Record<Key, Result>> {
  const results = {} as Record<Key, Result>;
  for (const key of keys) results[key] = await run(key);
  return results;
}

export interface Rounds {
  /** Warm-up rounds, whose samples are discarded. */
  readonly warmUp: number;
  readonly kept: number;
}

/** Samples each key once a round. The order rotates, so changes in machine load affect all equally. */
export async function interleave<Key extends string, Sample>(
  keys: readonly Key[],
  { warmUp, kept }: Rounds,
  sample: (key: Key) => Promise<Sample>,
): Promise<Record<Key, Sample[]>> {
  const samples = await inTurn(keys, async (): Promise<Sample[]> => []);
  for (let round = 0; round < warmUp + kept; round++) {
    const first = round % keys.length;
    for (const key of [...keys.slice(first), ...keys.slice(0, first)]) {
      const taken = await sample(key);
      if (round >= warmUp) samples[key].push(taken);
    }
  }
  return samples;
}

/** Draws whole numbers below a bound: the same ones for the same seed. */
export function seeded(seed: string): (bound: number) => number {
  let drawn = 0;
  return (bound) =>
    createHash('sha256').update(`${seed} ${drawn++}`).digest().readUInt32BE() % bound;
}

export function shuffled<Item>(items: readonly Item[], seed: string): Item[] {
  const draw = seeded(seed);
  return items
    .map((item) => ({ item, place: draw(2 ** 32) }))
    .sort((a, b) => a.place - b.place)
    .map(({ item }) => item);
}

export function times<Item>(length: number, make: (index: number) => Item): Item[] {
  return Array.from({ length }, (_, index) => make(index));
}
