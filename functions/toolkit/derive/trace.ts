/**
 * zod builds new objects and strips undeclared fields. To put those fields back where they belong,
 * even after a correction has sorted a list, we parse with a copy of the schema that notes which
 * input each output was made from. The user's own schema is never changed.
 */
import { z } from 'zod';
import { isData } from './values.js';

type Schema = z.core.$ZodType;

/** One schema's work on one object or list. */
interface Step {
  readonly input: object;
  readonly output: unknown;
  /** For `z.object`: the keys of the input that it left out. */
  readonly stripped?: readonly string[];
  /** The step was part of an attempt that failed, such as the wrong option of a union. */
  failed: boolean;
}

function indexBy(steps: readonly Step[], key: 'input' | 'output'): Map<unknown, Step[]> {
  const index = new Map<unknown, Step[]>();
  for (const step of steps) {
    const same = index.get(step[key]);
    if (same) same.push(step);
    else index.set(step[key], [step]);
  }
  return index;
}

/** The steps of one parse. */
export class Trace {
  readonly steps: Step[] = [];
  private byInput?: Map<unknown, Step[]>;
  private byOutput?: Map<unknown, Step[]>;

  /** An output, and then all that it was made from. */
  originsOf(output: unknown): Set<unknown> {
    this.byOutput ??= indexBy(this.steps, 'output');
    const origins = new Set([output]);
    for (const origin of origins) {
      for (const { input } of this.byOutput.get(origin) ?? []) origins.add(input);
    }
    return origins;
  }

  /** Whether a `z.object` took this input. */
  wasRead(input: unknown): boolean {
    this.byInput ??= indexBy(this.steps, 'input');
    return this.byInput.get(input)?.some((step) => step.stripped && !step.failed) ?? false;
  }

  /** Whether a key of the input is missing from the output only because it is undeclared. */
  wasStripped(input: unknown, output: unknown, key: string): boolean {
    this.byInput ??= indexBy(this.steps, 'input');
    this.byOutput ??= indexBy(this.steps, 'output');
    let steps = this.byInput.get(input)?.filter((step) => step.stripped && !step.failed);
    // After a preprocess, the object's schema saw another input than the stored one.
    if (!steps?.length) steps = this.byOutput.get(output)?.filter((step) => step.stripped);
    return Boolean(steps?.length && steps.every((step) => step.stripped?.includes(key)));
  }
}

/** The properties of a definition that hold one schema, and those that hold a list of them. */
const PARTS = [
  'innerType',
  'element',
  'valueType',
  'catchall',
  'rest',
  'left',
  'right',
  'in',
  'out',
];
const PART_LISTS = ['options', 'items'];

const copies = new WeakMap<Schema, Schema>();
const copying = new Set<Schema>();

function partsOf(schema: Schema): Record<string, unknown> {
  const { def } = schema._zod;
  if (def.type === 'lazy') {
    const getter = (): Schema => traced((schema as z.core.$ZodLazy)._zod.innerType);
    return { getter, _cachedInner: undefined };
  }
  const parts: Record<string, unknown> = {};
  if (def.type === 'object') {
    const fields = Object.entries((def as z.core.$ZodObjectDef).shape);
    parts.shape = Object.fromEntries(fields.map(([name, field]) => [name, traced(field)]));
  }
  for (const name of [...PARTS, ...PART_LISTS]) {
    const part = Reflect.get(def, name) as Schema | Schema[] | undefined;
    if (part) parts[name] = Array.isArray(part) ? part.map(traced) : traced(part);
  }
  return parts;
}

function recordSteps(copy: Schema): void {
  const { def, run } = copy._zod;
  const object = def.type === 'object' ? (def as z.core.$ZodObjectDef) : undefined;
  const declared = object && !object.catchall ? new Set(Object.keys(object.shape)) : undefined;
  copy._zod.run = (payload, context) => {
    const input = payload.value;
    const steps = (context as { trace?: Trace }).trace?.steps;
    if (!steps || typeof input !== 'object' || input === null) return run(payload, context);
    const first = steps.length;
    const result = run(payload, context);
    if (result instanceof Promise) return result;
    let stripped: string[] | undefined;
    if (object && isData(input)) {
      stripped = declared ? Object.keys(input).filter((key) => !declared.has(key)) : [];
    } else if (object && result.issues.length === 0) stripped = [];
    steps.push({ input, output: result.value, stripped, failed: false });
    const failed = result.issues.length > 0;
    if (failed || def.type === 'catch') {
      // A fallback replaces an object's declared fields, and not its undeclared ones.
      for (const step of steps.slice(first))
        step.failed = failed || (step.failed && step.input !== input);
    }
    return result;
  };
}

/** Freezing bytes throws. A record is frozen anyway before the model's functions get it. */
function skipFreezing({ _zod: readonly }: Schema, inner: Schema): void {
  const parse: typeof readonly.parse = (payload, context) => inner._zod.run(payload, context);
  if (readonly.run === readonly.parse) readonly.run = parse;
  readonly.parse = parse;
}

/** A schema that parses as the given one does, and fills the `trace` that it gets as an option. */
export function traced(schema: Schema): Schema {
  const known = copies.get(schema);
  if (known) return known;
  if (copying.has(schema)) return z.lazy(() => traced(schema));
  copying.add(schema);
  const parts = partsOf(schema);
  copying.delete(schema);
  let copy = schema;
  if (Object.keys(parts).length > 0) {
    // Descriptors are copied, since a default is a getter that may give a new value each time.
    const def = Object.defineProperties(
      {},
      {
        ...Object.getOwnPropertyDescriptors(schema._zod.def),
        ...Object.getOwnPropertyDescriptors(parts),
      },
    );
    // Not `z.core.clone`: naming `z.core` puts all of it into the bundle, with every locale.
    copy = z.clone(schema, def as Schema['_zod']['def']);
    if (schema._zod.def.type === 'readonly') skipFreezing(copy, parts.innerType as Schema);
    recordSteps(copy);
  }
  copies.set(schema, copy);
  return copy;
}
