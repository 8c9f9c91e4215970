/** Leads from a place in generated rules back to the fragment that it was merged from. */
import { languageOf } from '../../rules/language.js';
import { parseRealtimeRules, ruleNodes } from '../../rules/realtime/index.js';
import { RulesSyntaxError, type Position } from '../../rules/request.js';

/** Undefined for a place that the model made, or that the fragment no longer holds. */
export type ToFragment = (generated: Position) => Position | undefined;

const withPlainLines = (text: string): string => text.replace(/\r\n?/g, '\n');
const linesIn = (text: string): string[] => text.split('\n');

/** A Firestore fragment's body is copied as it is, below a comment that names the fragment. */
function inFirestore(generated: string, fragment: string): ToFragment {
  const [, head, body] = /^([^]*?\n {2}\/\/ From .*\n)([^]*)\n\}\n$/.exec(generated) ?? [];
  const start = body ? fragment.indexOf(body) : -1;
  if (!head || !body || start < 0) return () => undefined;
  const first = linesIn(head).length;
  const before = linesIn(fragment.slice(0, start));
  const indent = before.at(-1)?.length ?? 0;
  return ({ line, column }) =>
    line < first
      ? undefined
      : { line: line - first + before.length, column: column + (line === first ? indent : 0) };
}

/** Each key and each rule of a Realtime Database file, by its path and its text. */
function realtimePlaces(text: string): Map<string, Position> {
  const places = new Map<string, Position>();
  for (const node of ruleNodes(parseRealtimeRules(text, { check: false }).root)) {
    places.set(JSON.stringify(node.path), node.position);
    for (const rule of [node.read, node.write, node.validate]) {
      if (!rule) continue;
      const words = rule.expression.text.replace(/\s/g, '');
      places.set(JSON.stringify([node.path, rule.kind, words]), rule.position);
    }
  }
  return places;
}

/** Generated Realtime Database rules have each key and each rule on a line of its own. */
function inRealtime(generated: string, fragment: string): ToFragment {
  const own = realtimePlaces(fragment);
  const byLine = new Map(
    [...realtimePlaces(generated)].map(([key, at]) => [at.line, own.get(key)]),
  );
  return ({ line }) => byLine.get(line);
}

/** The way back from `generated` to `fragment`. A fragment that does not parse has no places. */
export function fragmentPlaces(generated: string, fragment: string): ToFragment {
  try {
    return languageOf(generated) === 'firestore'
      ? inFirestore(withPlainLines(generated), withPlainLines(fragment))
      : inRealtime(generated, fragment);
  } catch (error) {
    if (!(error instanceof RulesSyntaxError)) throw error;
    return () => undefined;
  }
}
