/** Whether the few rules that Firebreak adds at manual Realtime Database paths fit the hand-written ones. */
import type { Model } from '../../functions/toolkit/model/model.js';
import type { Problem } from '../../functions/toolkit/model/model-error.js';
import type { Segment } from '../../functions/toolkit/model/path.js';
import type { Fragment } from '../compile/index.js';
import { manualIn, realtimeAdditions, type Addition } from '../compile/manual.js';
import { parseRealtimeRules, ruleNodes, type RuleNode } from '../realtime/index.js';
import { RulesSyntaxError } from '../request.js';

/** Undefined if the text does not parse, which another check reports. */
function rootOf(text: string): RuleNode | undefined {
  try {
    return parseRealtimeRules(text).root;
  } catch (error) {
    if (error instanceof RulesSyntaxError) return undefined;
    throw error;
  }
}

/** The node that is written for exactly this path. */
function nodeAt(root: RuleNode | undefined, segments: readonly Segment[]): RuleNode | undefined {
  return segments.reduce(
    (node, it) => ('literal' in it ? node?.children.get(it.literal) : node?.wildcard?.node),
    root,
  );
}

/** The additions that the hand-written rules `text` lack. They may have an index already. */
export function missingAdditions(model: Model, text: string | undefined): Addition[] {
  const root = text === undefined ? undefined : rootOf(text);
  return realtimeAdditions(model).filter(({ pattern, indexOn }) => {
    const list = pattern && nodeAt(root, pattern.segments.slice(0, -1));
    return !indexOn?.every((field) => list?.indexOn.includes(field));
  });
}

/** Where merging an addition would change what the fragment means, or the fragment would defeat it. */
export function additionProblems(model: Model, { name: declaration, text }: Fragment): Problem[] {
  const root = rootOf(text);
  const manual = manualIn(model, 'realtime').map(({ pattern }) => pattern);
  return realtimeAdditions(model).flatMap(({ name, pattern, indexOn }): Problem[] => {
    if (!pattern || !manual.includes(pattern)) return [];
    const code = 'invalid-fragment';
    for (const [index, segment] of pattern.segments.entries()) {
      const node = nodeAt(root, pattern.segments.slice(0, index));
      if (!('literal' in segment) || !node?.wildcard || node.children.has(segment.literal))
        continue;
      if (![...ruleNodes(node.wildcard.node)].some((it) => it.read ?? it.write)) continue;
      const problem = `${name} needs a key "${segment.literal}" beside ${node.wildcard.name} on line ${node.wildcard.node.position.line}, whose rules would then no longer apply to ${pattern.text}`;
      return [{ code, declaration, problem, fix: `Give "${segment.literal}" rules of its own.` }];
    }
    const entry = indexOn ? undefined : nodeAt(root, pattern.segments);
    const rule = entry && [...ruleNodes(entry)].find((it) => it.validate)?.validate;
    if (!rule) return [];
    const problem = `the .validate on line ${rule.position.line} would also judge the trigger's writes to ${pattern.text} (${name})`;
    return [{ code, declaration, problem, fix: 'Remove it. No client can write there.' }];
  });
}
