/** Hand-written Realtime Database rules, as the tree that the model's rules are added to. */
import { ModelError } from '../../../functions/toolkit/model/model-error.js';
import { parseRealtimeRules, ruleNodes, type RuleNode } from '../../realtime/index.js';
import type { Managed } from '../managed.js';
import { parseFragment, type Fragment } from '../parse.js';
import { RuleTree } from './tree.js';

function checkNode(name: string, node: RuleNode, tree: RuleTree, managed: Managed): void {
  const { segments, text } = managed.pattern;
  let shadows = false;
  for (const [index, key] of node.path.slice(0, segments.length).entries()) {
    const segment = segments[index] as (typeof segments)[number];
    if (key.startsWith('$')) continue;
    if ('param' in segment) shadows = true;
    else if (segment.literal !== key) return;
  }
  const opens = tree.read !== false || tree.write !== false;
  const named = node.path.every(
    (key, index) => !key.startsWith('$') || 'param' in (segments[index] ?? { param: '' }),
  );
  if (!opens && !(named && (shadows || node.path.length >= segments.length))) return;
  throw new ModelError(
    name,
    `its rules at /${node.path.join('/')} ${opens ? 'open' : 'replace those of'} ${text} (${managed.name}), which the model manages`,
    'Remove them, or move them down to the paths that the model leaves alone.',
  );
}

export function treeOfFragment(fragment: Fragment, managed: readonly Managed[]): RuleTree {
  const rules = parseFragment(fragment, parseRealtimeRules);
  const root = new RuleTree();
  for (const node of ruleNodes(rules.root)) {
    const tree = node.path.reduce((sofar, key) => sofar.child(key), root);
    for (const kind of ['read', 'write', 'validate'] as const) {
      const text = node[kind]?.expression.text.trim();
      if (text !== undefined) tree[kind] = text === 'false' ? false : text;
    }
    for (const field of node.indexOn) tree.indexOn.add(field);
    for (const position of managed) checkNode(fragment.name, node, tree, position);
  }
  return root;
}
