import { parseTree, printParseErrorCode, visit, type JSONVisitor, type Node } from 'jsonc-parser';
import { isKey } from '../data/path.js';
import { parseExpression } from './expression.js';
import { Source } from './source.js';
import type { Expression, RealtimeRules, Rule, RuleKind, RuleNode } from './tree.js';

const MAX_NESTING = 64;

interface Property {
  readonly key: string;
  readonly offset: number;
  readonly value: Node;
}

/** Reads the structure of a rules file and the syntax of its expressions. */
export function parseDocument(text: string): RealtimeRules {
  const source = new Source(text);
  const document = parseJson(source);
  const top = document?.type === 'object' ? propertiesOf(document, source) : [];
  const stray = top.find(({ key }) => key !== 'rules');
  if (!top[0] || stray) {
    throw source.error('the file must be an object with the one key "rules"', stray?.offset ?? 0);
  }
  return { root: parseNode(top[0], [], source) };
}

/** A first pass that stops at an error or at too deep a nesting, which the tree builder would not. */
function parseJson(source: Source): Node | undefined {
  const text = source.withOneLineStrings();
  const options = { allowTrailingComma: true };
  let depth = 0;
  const enter = (offset: number): void => {
    if (++depth <= MAX_NESTING) return;
    throw source.error(`the rules are nested more than ${MAX_NESTING} levels deep`, offset);
  };
  const leave = (): void => void depth--;
  const visitor: JSONVisitor = {
    onObjectBegin: enter,
    onArrayBegin: enter,
    onObjectEnd: leave,
    onArrayEnd: leave,
    onError(code, offset) {
      const reason = printParseErrorCode(code).replace(/\B[A-Z]/g, ' $&');
      throw source.error(`invalid JSON: ${reason.toLowerCase()}`, offset);
    },
  };
  visit(text, visitor, options);
  return parseTree(text, [], options);
}

function propertiesOf(object: Node, source: Source): Property[] {
  const seen = new Set<string>();
  return (object.children ?? []).map(({ offset, children }) => {
    const { text: key } = source.stringAt(offset);
    if (seen.has(key)) throw source.error(`${JSON.stringify(key)} occurs twice; keep one`, offset);
    seen.add(key);
    return { key, offset, value: children?.[1] as Node };
  });
}

function parseNode(self: Property, path: readonly string[], source: Source): RuleNode {
  if (self.value.type !== 'object') {
    throw source.error(`${JSON.stringify(self.key)} must hold an object`, self.value.offset);
  }
  const rules: Partial<Record<RuleKind, Rule>> = {};
  const children = new Map<string, RuleNode>();
  let indexOn: string[] = [];
  let wildcard: RuleNode['wildcard'];
  for (const property of propertiesOf(self.value, source)) {
    const { key, offset, value } = property;
    const refuse = (reason: string): never => {
      throw source.error(`${JSON.stringify(key)} ${reason}`, offset);
    };
    if (key === '.read' || key === '.write' || key === '.validate') {
      const kind = key.slice(1) as RuleKind;
      rules[kind] = { kind, position: source.positionAt(offset), expression: body(value, source) };
    } else if (key === '.indexOn') {
      indexOn = (value.type === 'array' ? (value.children ?? []) : [value]).map((item) =>
        item.type === 'string' ? String(item.value) : refuse('must be a string or list of strings'),
      );
    } else if (key.startsWith('.')) {
      refuse('is not a rule; use .read, .write, .validate or .indexOn');
    } else if (!isKey(key.replace(/^\$/, ''))) {
      refuse('is not a key: one cannot be empty or hold . $ # [ ] / or a control character');
    } else if (key.startsWith('$')) {
      if (wildcard) refuse('is a second wildcard at this level; merge the two');
      if (path.includes(key)) refuse('is already a wildcard further up; rename one');
      wildcard = { name: key, node: parseNode(property, [...path, key], source) };
    } else {
      children.set(key, parseNode(property, [...path, key], source));
    }
  }
  return { ...rules, path, position: source.positionAt(self.offset), indexOn, children, wildcard };
}

function body({ type, value, offset }: Node, source: Source): Expression {
  if (type === 'string') return parseExpression(source.stringAt(offset));
  if (type !== 'boolean') throw source.error('a rule must be a boolean or a string', offset);
  const position = source.positionAt(offset);
  return { kind: 'literal', value: value === true, text: String(value), position };
}
