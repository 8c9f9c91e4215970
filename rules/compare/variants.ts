/** Requests that differ from an allowed one in a single respect. One of them often crosses the line. */
import { encodeKey } from '../../functions/toolkit/model/key.js';
import { CALLER, neighbours, SAMPLE, SPARE_KEY, VICTIM } from '../audit/logic/candidates.js';
import type { Address } from '../audit/logic/cells.js';
import { atomsOf, leavesOf, sidesOf, type Formula, type Leaf } from '../audit/logic/formula.js';
import {
  below,
  constant,
  inSpace,
  partsOf,
  placesIn,
  UID,
  type Place,
} from '../audit/logic/term.js';
import { valueAt, withValue, type World } from '../audit/logic/world.js';
import type { Witness } from '../audit/prober.js';
import type { Ruleset } from '../audit/ruleset.js';
import { isMap, isNumber, type Value } from '../firestore/value.js';
import type { Request } from '../request.js';

/** A place that some rule reads, and the values that are worth trying there. */
export interface Input {
  readonly at: Place;
  readonly values: Set<Value>;
  /** Lengths that are too long for everyday witnesses. */
  readonly sizes: Set<number>;
}

const MAX_SIZE = 1_100_000;
const MAX_VALUES = 24;
const MAX_UIDS = 4;
const MAX_DEPTH = 3;

function spelledOut(formula: Formula, depth = 0): Leaf[] {
  return leavesOf(formula).flatMap((leaf) =>
    leaf.kind === 'keys' && depth < MAX_DEPTH
      ? [leaf, ...spelledOut(leaf.holds(constant(SPARE_KEY)), depth + 1)]
      : [leaf],
  );
}

/** The inputs of some formulas, in the order in which they first appear. */
export function inputsOf(leaves: readonly Formula[]): Input[] {
  const inputs = new Map<string, Input>();
  const add = (at: Place, near: readonly Value[] = []): void => {
    const input = inputs.get(at.key) ?? { at, values: new Set(), sizes: new Set() };
    inputs.set(at.key, input);
    for (const value of near) {
      for (const it of neighbours(value)) if (input.values.size < MAX_VALUES) input.values.add(it);
      if (isNumber(value) && value > 20 && value < MAX_SIZE)
        input.sizes.add(Math.floor(Number(value)) + 1);
    }
  };
  for (const leaf of leaves.flatMap((it) => spelledOut(it))) {
    if (leaf.kind === 'keys') {
      const map = leaf.of.space === 'before' ? inSpace('after', leaf.of) : leaf.of;
      for (const key of [...leaf.except, SPARE_KEY]) add(below(map, key));
    } else if (leaf.kind === 'atom') {
      const near = partsOf(leaf.term).flatMap((part) => {
        if (part.kind === 'constant') return [part.value];
        return part.kind === 'computed' ? (part.hints ?? []) : [];
      });
      for (const at of placesIn(leaf.term)) add(at, near);
    }
  }
  return [...inputs.values()];
}

/** The first few ordinary uids that rules name, as in `auth.uid == 'abc'`. */
export function uidsIn(formulas: readonly Formula[]): string[] {
  const named = formulas.flatMap(atomsOf).flatMap((atom) => {
    const sides = sidesOf(atom);
    if (!sides.some(({ key }) => key === UID.key)) return [];
    return sides.flatMap((it) => (it.kind === 'constant' ? it.value : []));
  });
  const texts = named.filter((it) => typeof it === 'string');
  return [...new Set(texts)].filter((it) => /^[a-z\d][\w:|@-]*$/i.test(it)).slice(0, MAX_UIDS);
}

function changed(world: World, { space, path }: Address, value: Value | undefined): World {
  return { ...world, [space]: withValue(world[space], path, value) };
}

function* addressed({ solution }: Witness, inputs: readonly Input[]): Generator<[Address, Input]> {
  const located = solution.copy();
  for (const input of inputs) {
    const address = located.locate(input.at);
    const isFixed = address?.space === 'caller' && address.path.length < 2;
    if (address && address.path.length > 0 && address.space !== 'param' && !isFixed) {
      yield [address, input];
    }
  }
}

/** Another caller, or one value removed or replaced. */
export function* nearbyWorlds(
  seed: Witness,
  inputs: readonly Input[],
  rules: Ruleset,
): Generator<World> {
  const { world } = seed;
  yield { ...world, caller: new Map() };
  yield changed(world, { space: 'caller', path: ['uid'] }, 'eve');
  const common = [undefined, VICTIM, CALLER, ...rules.samples, -1.5];
  for (const [address, { values }] of addressed(seed, inputs)) {
    const isDocument = rules.language === 'firestore' && address.path.length === 1;
    const isData = address.space === 'before' || address.space === 'after';
    const options = isDocument && isData ? [undefined, new Map()] : [...common, ...values];
    const stored = address.space === 'after' ? valueAt(world.before, address.path) : undefined;
    for (const value of new Set(stored === undefined ? options : [stored, ...options])) {
      const current = valueAt(world[address.space], address.path);
      if (value !== current && !(isMap(value) && isMap(current) && isDocument)) {
        yield changed(world, address, value);
      }
    }
  }
}

/** Strings and lists just past a limit on their size. */
export function* oversizedWorlds(seed: Witness, inputs: readonly Input[]): Generator<World> {
  for (const [address, { sizes }] of addressed(seed, inputs)) {
    for (const size of address.space === 'after' ? sizes : []) {
      yield changed(seed.world, address, 'a'.repeat(size));
      if (size < 2000) yield changed(seed.world, address, Array<Value>(size).fill(SAMPLE));
    }
  }
}

/** The request from a caller whose uid needs escaping as a key, or looks like an escaped one. */
export function withUnusualUids(request: Request): Request[] {
  if (request.auth?.uid !== CALLER) return [];
  const odd = `${CALLER}.x`;
  const escaped = encodeKey(odd);
  const renamed = (uid: string, key: string): Request => {
    const inKeys = (text: string): string => text.replaceAll(CALLER, key);
    const json = JSON.stringify(request, (name, value: unknown) => {
      if (value === CALLER) return uid;
      if (name === 'path' && value === request.path) return inKeys(request.path);
      if (typeof value !== 'object' || !value || Array.isArray(value)) return value;
      return Object.fromEntries(Object.entries(value).map(([at, it]) => [inKeys(at), it]));
    });
    return JSON.parse(json) as Request;
  };
  return [renamed(odd, escaped), renamed(escaped, escaped), renamed(odd, odd)];
}
