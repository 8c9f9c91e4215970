/**
 * How much each part of a condition adds towards the limit of 1,000 expressions. Google does not
 * document this. test/google/expression-limit.test.ts checks it against Google's emulator.
 */
import type { Expression } from '../syntax/tree.js';

/** What a node counts for by itself, without its parts, when nothing short-circuits. */
export function ownCount(node: Expression): number {
  switch (node.kind) {
    case 'logical':
      // Each operator counts once, and once more when its right side is evaluated.
      return 2 * (node.operands.length - 1);
    case 'is':
    case 'conditional':
      return 2;
    case 'path':
      return 1 + node.segments.filter((segment) => typeof segment === 'string').length;
    default:
      return 1;
  }
}
