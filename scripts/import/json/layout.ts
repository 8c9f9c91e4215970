/** Where a JSON document keeps its records. */
import { parse } from 'jsonc-parser';
import { get, isData } from '../../../functions/toolkit/derive/values.js';
import { UsageError } from '../../usage-error.js';
import { inputShape, spelled } from '../names.js';
import type { Reading } from '../reading.js';
import { readRestDocument } from '../values/exported.js';

/**
 * One level on the way down: the member with a given `key`, or each element of a list, or each member
 * of an object, whose key is then the value of `param`.
 */
export type Step = { readonly key: string } | { readonly param: string };

function parseHead(head: string): unknown {
  try {
    return parse(head.replace(/^\s*```.*/, ''));
  } catch (error) {
    if (error instanceof RangeError) return [];
    throw error;
  }
}

export function layoutOf(head: string, { source, options, mappings }: Reading): Step[] {
  const path = source.pattern.segments.map((it): Step =>
    'param' in it ? it : { key: it.literal },
  );
  const firstParam = path.findIndex((step) => 'param' in step);
  const keyed = firstParam < 0 ? [] : path.slice(firstParam);
  const listed: Step[] = [{ param: source.pattern.params.at(-1) ?? 'id' }];
  const under = (keys: string[], rest: Step[]): Step[] => [
    ...keys.map((key) => ({ key })),
    ...rest,
  ];
  if (options.records !== undefined) {
    return under(options.records.split('/').filter(Boolean), keyed);
  }

  const root = parseHead(head);
  if (!isData(root)) return listed;
  const { documents } = root;
  if (Array.isArray(documents) && readRestDocument(documents[0]))
    return under(['documents'], listed);
  const names = [...inputShape(source).fields.keys(), ...mappings.map(({ header }) => header)];
  const isKnown = (key: string): boolean => spelled(key, names) !== undefined;
  const scoreOf = (value: unknown): number =>
    isData(value) ? Object.keys(value).filter(isKnown).length : 0;
  const hasId = Object.keys(root).some(
    (key) => spelled(key, ['id', ...source.pattern.params]) && typeof root[key] !== 'object',
  );
  const lists = Object.keys(root).filter((key) => {
    const list = root[key];
    return (
      Array.isArray(list) &&
      !(hasId && isKnown(key)) &&
      scoreOf(list[0]) > (hasId ? scoreOf(root) : 0)
    );
  });
  if (hasId && lists.length === 0) return [];

  const from = path.findIndex(
    (step, at) => at < firstParam && 'key' in step && typeof get(root, step.key) === 'object',
  );
  if (from >= 0) return path.slice(from);
  if (lists.length > 1) {
    throw new UsageError(
      'It holds several lists that could be the records. Choose one with --records KEY.',
    );
  }
  if (lists.length === 1) return under(lists, listed);
  return Object.keys(root).some((key) => isKnown(key) && !isData(root[key])) ? [] : keyed;
}
