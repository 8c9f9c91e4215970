/** Each way to drop one clause from a rules file: a rule, a method, or an operand of && or ||. */
import type { Database } from '../../functions/toolkit/model/path.js';
import { parseFirestoreRules } from '../../rules/firestore/index.js';
import * as firestore from '../../rules/firestore/syntax/tree.js';
import * as realtime from '../../rules/realtime/index.js';

export interface Drop {
  /** The rule's place and the clause, as in `/items/$itemId .read: auth !== null`. */
  readonly name: string;
  /** The line of the rule. Absent for a function, which any rule may call. */
  readonly line?: number;
  /** The file without the clause. Every line keeps its number. */
  readonly text: string;
  /** Whether the clause, or one around it, is there only for an id's second spelling. */
  readonly forSpelling?: boolean;
}

/** Each clause for an id's second spelling starts by asking whether the id has one. */
const SPELLING =
  /^(data\.exists\(\) \|\| )?[!(]*(isOddId\(|isUnescaped\(|[^ ]+\.(contains\('~'\)|beginsWith\('__'\)) \|\| )/;
const SPELLING_FUNCTIONS = ['isOddId', 'isUnescaped'];

type Operand<Node> = { part: Node; by: boolean; forSpelling?: boolean };

/** Every operand below `node`, with the value that takes it out of its && or ||. */
function operandsOf<Node extends { kind: string }>(
  node: Node,
  parts: (node: Node) => readonly Node[],
  textOf: (node: Node) => string,
  inSpelling = false,
): Operand<Node>[] {
  return parts(node).flatMap((part) => {
    const forSpelling = inSpelling || SPELLING.test(textOf(part));
    const by = 'operator' in node && node.operator === '&&';
    return [
      ...(node.kind === 'logical' ? [{ part, by, forSpelling }] : []),
      ...operandsOf(part, parts, textOf, forSpelling),
    ];
  });
}

function replaced(text: string, start: number, end: number, by: unknown) {
  return text.slice(0, start) + by + text.slice(start, end).replace(/[^\n]/g, '') + text.slice(end);
}

function realtimeDrops(text: string): Drop[] {
  const lines = text.split('\n');
  const nodes = [...realtime.ruleNodes(realtime.parseRealtimeRules(text).root)];
  return nodes.flatMap((node) =>
    [node.read, node.write, node.validate].flatMap((rule) => {
      if (!rule) return [];
      const { kind, expression } = rule;
      const drops: Operand<realtime.Expression>[] = [
        { part: expression, by: kind === 'validate' },
        ...operandsOf(expression, realtime.subexpressions, (it) => it.text),
      ];
      return drops.map(({ part: { position, text: clause }, by, forSpelling }) => {
        const start = lines.slice(0, position.line - 1).join('\n').length + position.column;
        const end = start + JSON.stringify(clause).length - 2;
        const short = clause.replace(/\.replace\('[^']*', '[^']*'\)/g, '');
        const name = `/${node.path.join('/')} .${kind}: ${short}`;
        return {
          name,
          line: rule.position.line,
          text: replaced(text, start, end, by),
          forSpelling,
        };
      });
    }),
  );
}

function firestoreDrops(text: string): Drop[] {
  return parseFirestoreRules(text).scopes.flatMap(({ block, pattern }) => {
    const path = firestore.formatPattern(pattern);
    const textOf = ({ start, end }: firestore.Expression) => text.slice(start, end);
    const within = (body: firestore.Expression | undefined, where: string, line?: number) => {
      const inSpelling = SPELLING_FUNCTIONS.some((name) => where === `${name}()`);
      const operands = body ? operandsOf(body, firestore.subexpressions, textOf, inSpelling) : [];
      return operands.map(({ part, by, forSpelling }) => ({
        name: `${path} ${where}: ${textOf(part)}`,
        line,
        text: replaced(text, part.start, part.end, by),
        forSpelling,
      }));
    };
    const methods = ({ words, position: { line } }: firestore.Allow) =>
      words.map((word) => {
        const rest = words.filter((it) => it !== word).join(', ');
        const start = rest ? `allow ${rest}: if` : `allow ${word}: if false &&`;
        const lines = text
          .split('\n')
          .map((it, at) => (at === line - 1 ? it.replace(/allow .*?: if/, start) : it));
        return { name: `${path}: allow ${word}`, line, text: lines.join('\n') };
      });
    return [
      ...block.functions.flatMap(({ name, body }) => within(body, `${name}()`)),
      ...block.allows.flatMap((it) => [
        ...methods(it),
        ...within(it.condition, it.words.join(), it.position.line),
      ]),
    ];
  });
}

export function dropsOf(database: Database, text: string): Drop[] {
  return database === 'realtime' ? realtimeDrops(text) : firestoreDrops(text);
}
