import { Failure } from '../library/builtin.js';
import { formatFloat } from '../library/conversions.js';
import { toMillis } from '../library/time.js';
import type { Cause } from '../operation.js';
import type { Expression } from '../syntax/tree.js';
import {
  Constraint,
  Duration,
  isList,
  isMap,
  LatLng,
  MapDiff,
  Path,
  Timestamp,
  ValueSet,
} from '../value.js';
import { asCondition, type Outcome, type Step } from './expression.js';

const MAX_SHOWN = 200;

/** The smallest sub-expressions that together settle a condition, followed through functions. */
export function causesOf(step: Step, source: string): Cause[] {
  const text = ({ start, end }: Expression): string => source.slice(start, end);
  return deciders(step).map((decider) => {
    const result = asCondition(decider.outcome);
    const origin = result instanceof Failure ? (result.at ?? decider.node) : undefined;
    return {
      ...decider.node.position,
      expression: text(decider.node),
      result: result instanceof Failure ? 'error' : result,
      ...(origin && result instanceof Failure && { error: `${text(origin)}: ${result.reason}` }),
      values: operandsOf(decider).map(({ node, outcome }) => ({
        expression: text(node),
        value: show(outcome),
      })),
    };
  });
}

function deciders(step: Step): Step[] {
  const { node, parts, outcome } = step;
  const last = parts.at(-1);
  if (!last) return [step];
  if (node.kind === 'logical') {
    if (outcome === (node.operator === '||')) return deciders(last);
    const failed = parts.filter((part) => part.outcome !== true);
    return (node.operator === '&&' && failed.length > 0 ? failed : parts).flatMap(deciders);
  }
  const isBody = node.kind === 'call' && !node.args.includes(last.node);
  if (isBody && last.node.kind !== 'literal') return deciders(last);
  return node.kind === 'conditional' ? parts.flatMap(deciders) : [step];
}

/** For an operand that failed, shows the last values that were computed before the error. */
function operandsOf({ node, parts }: Step): Step[] {
  return parts.flatMap((part) => {
    const isConstant = part.node.kind === 'literal' || part.node.kind === 'list';
    if (part.outcome instanceof Failure) return operandsOf(part);
    if (node.kind === 'unary')
      return [part, ...(part.node.kind === 'call' ? [] : operandsOf(part))];
    return isConstant && part.parts.every((item) => item.node.kind === 'literal') ? [] : [part];
  });
}

function show(outcome: Outcome): string {
  let text = '';
  for (const piece of pieces(outcome)) {
    text += piece;
    if (text.length > MAX_SHOWN) return `${text.slice(0, MAX_SHOWN).toWellFormed()}...`;
  }
  return text;
}

function* pieces(value: Outcome): Generator<string> {
  if (isList(value) || isMap(value)) {
    let separator = '';
    yield isList(value) ? '[' : '{';
    for (const [key, item] of value.entries()) {
      yield typeof key === 'string' ? `${separator}${JSON.stringify(key)}: ` : separator;
      yield* pieces(item);
      separator = ', ';
    }
    yield isList(value) ? ']' : '}';
  } else if (value instanceof ValueSet) {
    yield* pieces(value.items);
    yield '.toSet()';
  } else yield scalar(value);
}

function scalar(value: Outcome): string {
  if (typeof value === 'string') return JSON.stringify(value.slice(0, MAX_SHOWN));
  if (typeof value === 'number') return formatFloat(value);
  if (value instanceof Timestamp) return new Date(toMillis(value)).toJSON();
  if (value instanceof Duration) return `${Number(value.nanos) / 1e9}s`;
  if (value instanceof LatLng) return `latlng(${value.latitude}, ${value.longitude})`;
  if (value instanceof Path) return `/${value.segments.join('/')}`;
  if (value instanceof Uint8Array) return `(${value.length} bytes)`;
  if (value instanceof MapDiff) return '(a map diff)';
  return value instanceof Constraint ? '(whatever the query could return)' : String(value);
}
