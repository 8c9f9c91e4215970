/** What the reference allows and the evaluator can judge, yet Firestore's compiler refuses. */
import type { IToken } from 'chevrotain';
import { isRegex } from '../library/strings.js';
import type { FirestoreProblem } from './check.js';
import { KEYWORDS, RESERVED_FIELDS, RESERVED_VARIABLES } from './reserved.js';
import { endOf, positionOf, tokenize } from './tokens.js';
import {
  rootsOf,
  subexpressions,
  type Expression,
  type FirestoreRules,
  type Scope,
} from './tree.js';

/** Past this, the compiler says "Expression is too complex to evaluate safely". */
export const MAX_LEVELS = 99;

/** How many levels below an expression its part at `index` lies. */
function descent(node: Expression, part: Expression, index: number): number {
  if (node.kind === 'logical') return node.operands.length - Math.max(index, 1);
  return 'object' in node && part === node.object ? 0 : 1;
}

/**
 * A value is one level, and each operator and pair of brackets around it adds one. A chain of `&&` or
 * `||` groups from the left. Taking a field, an element or a method of a value adds none to it.
 */
function levelsOf(node: Expression): number {
  const inside = subexpressions(node).reduce(
    (max, part, index) => Math.max(max, descent(node, part, index) + levelsOf(part)),
    1,
  );
  return inside + (node.brackets ?? 0);
}

/** The conditions, bindings and function bodies that are too deep to compile. */
function depthProblems({ scopes }: FirestoreRules): FirestoreProblem[] {
  const roots = scopes.flatMap(({ block }) => rootsOf(block));
  return roots.flatMap((root) => {
    const levels = levelsOf(root);
    const reason = `this expression is ${levels} levels deep, counting each && and || of a chain, and Firestore compiles ${MAX_LEVELS}: move a part into a function`;
    return levels > MAX_LEVELS ? [{ kind: 'structure', reason, position: root.position }] : [];
  });
}

function emptyProblems({ block }: Scope): FirestoreProblem[] {
  if (block.allows.length + block.functions.length + block.matches.length > 0) return [];
  const reason =
    block.segments.length > 0
      ? 'this match is empty, which Firestore does not compile: remove it, or add allow read: if false;'
      : 'this service is empty, which Firestore does not compile: add a match';
  return [{ kind: 'structure', reason, position: block.position }];
}

/** Wildcards, functions, parameters and bindings that are named by a reserved word. */
function nameProblems({ block }: Scope): FirestoreProblem[] {
  const wildcards = block.segments.filter(({ kind }) => kind !== 'fixed').map(({ name }) => name);
  const uses = [
    { position: block.position, words: wildcards.filter((it) => RESERVED_VARIABLES.has(it)) },
    ...block.functions.map(({ name, parameters, lets, position }) => {
      const variables = [...parameters, ...lets.map((binding) => binding.name)];
      const words = variables.filter((it) => RESERVED_VARIABLES.has(it));
      return { position, words: KEYWORDS.has(name) ? [name, ...words] : words };
    }),
  ];
  return uses.flatMap(({ position, words }) =>
    words.map((word) => ({
      kind: 'structure',
      reason: `${word} is a reserved word, which Firestore does not compile as a name: choose another`,
      position,
    })),
  );
}

/** Why the compiler cannot read a token, given the one before it and the character after it. */
function spellingProblem(
  token: IToken,
  previous: IToken | undefined,
  next: string,
): string | false {
  const { image, tokenType } = token;
  if (tokenType.name === 'Number') {
    if (/[ex]/i.test(image)) return 'Firestore compiles only plain decimal numbers, such as 1000.0';
    const overflows = image === '9223372036854775808' && previous?.image !== '-';
    return overflows && 'this integer does not fit in 64 bits';
  }
  if (tokenType.name === 'Text') {
    const known = /\\([bfnrt'"\\]|x[\da-fA-F]{2}|[0-3][0-7]{2})/g;
    const rest = image.replace(known, ' ');
    const isUnknown = (image.startsWith('b') ? /\\/ : /\\(?!u[\da-fA-F]{4})/).test(rest);
    return isUnknown && 'Firestore does not compile an escape in this string: double its backslash';
  }
  if (previous?.image === '.' && RESERVED_FIELDS.has(image)) {
    return `Firestore does not compile .${image}, since it is a reserved word: write ['${image}']`;
  }
  if (image === '/' && /[\w(.-]/.test(next)) {
    return 'Firestore reads this division as a path: put a space after the /';
  }
  const isDecrement =
    image === '-' && previous?.image === '-' && endOf(previous) === token.startOffset;
  return isDecrement && 'Firestore does not compile --: put a space between the signs';
}

function spellingProblems({ source }: FirestoreRules): FirestoreProblem[] {
  return tokenize(source).flatMap((token, index, tokens) => {
    const reason = spellingProblem(token, tokens[index - 1], source.charAt(endOf(token)));
    return reason ? [{ kind: 'structure', reason, position: positionOf(token) }] : [];
  });
}

/** The compiler checks a pattern that is written out in a call of `matches()` or `split()`. */
function regexProblems(node: Expression): FirestoreProblem[] {
  const [pattern] = node.kind === 'method' && /^(matches|split)$/.test(node.name) ? node.args : [];
  if (pattern?.kind !== 'literal' || typeof pattern.value !== 'string' || isRegex(pattern.value)) {
    return subexpressions(node).flatMap(regexProblems);
  }
  const reason = 'this regular expression is not valid RE2, which has no lookaround and no \\1';
  return [{ kind: 'structure', reason, position: pattern.position }];
}

/** Everything in these rules that would make a deploy fail, though the evaluator can read it. */
export function deployProblems(rules: FirestoreRules): FirestoreProblem[] {
  return [
    ...rules.scopes.flatMap(emptyProblems),
    ...rules.scopes.flatMap(nameProblems),
    ...depthProblems(rules),
    ...spellingProblems(rules),
    ...rules.scopes.flatMap(({ block }) => rootsOf(block)).flatMap(regexProblems),
  ];
}
