/** Grants that look as if they allowed a method, and cannot. */
import { listed, type Finding } from '../finding.js';
import { CALLER } from '../logic/candidates.js';
import {
  atomsOf,
  FALSE,
  leavesOf,
  only,
  type Atom,
  type Fault,
  type Formula,
  type Leaf,
} from '../logic/formula.js';
import {
  ABSENT,
  evaluate,
  isInside,
  textOf,
  UID,
  valuesIn,
  type Place,
  type Space,
} from '../logic/term.js';
import type { Prober } from '../prober.js';
import { asksExistence } from '../reach.js';
import { wordsOf, type Grant, type Method, type Target } from '../ruleset.js';

/** Unknown names, the cause `other`, are found where they are written. */
const CAUSES: Partial<Record<Fault['cause'], readonly [string, string]>> = {
  'no-stored': [
    'it reads stored data, and there is none before a create',
    'Give create a rule of its own that reads the incoming data.',
  ],
  'no-incoming': [
    'it reads request.resource, and only a create or an update sends data',
    'Give these methods a rule of their own that reads resource.data.',
  ],
  'no-query': ['it reads request.query, and only a list has one', 'Give list a rule of its own.'],
  'no-document': [
    'it looks up a path that names no document',
    'Start the path with /databases/$(database)/documents, and end it with an id.',
  ],
  'no-such-field': [
    'it reads a field that request.auth or a resource does not have',
    "Claims are under request.auth.token, and a document's fields under .data.",
  ],
  'get-is-null': [
    'it compares get() with null, but get() of a missing document is an error',
    'Test for a missing document with !exists().',
  ],
  'path-as-text': [
    'it compares a recursive wildcard, which is a path, with a string',
    'Give the id a wildcard of its own, as in /{uid}/{rest=**}.',
  ],
};

/** Whether an atom fails for a signed-in caller because the record does not exist yet. */
function needsRecord({ term, negated }: Atom, { target }: Grant): boolean {
  const isOwn = (at: Place): boolean => at.space === 'before' && isInside(at, target.segments);
  const places = valuesIn(term);
  if (!places.some(isOwn) || !places.every((at) => isOwn(at) || at.key === UID.key)) return false;
  return evaluate(term, (at) => (isOwn(at) ? ABSENT : CALLER)) === negated;
}

function causeOf(prober: Prober, grant: Grant, method: Method): Fault['cause'] | undefined {
  const condition = prober.condition(grant, method);
  if (prober.rules.language === 'firestore') {
    if (only(condition, () => true) !== FALSE) return undefined;
    return leavesOf(condition).find((leaf) => leaf.kind === 'fault')?.cause;
  }
  if (method !== 'create' || condition === FALSE) return undefined;
  const onCreate = only(condition, (leaf) => leaf.kind === 'keys' || !needsRecord(leaf, grant));
  const asked = atomsOf(condition).filter((atom) => asksExistence(atom, grant.target.segments));
  const meansCreate = asked.every(
    (atom) => atom.negated === (valuesIn(atom.term)[0]?.space === 'before'),
  );
  return onCreate === FALSE && meansCreate ? 'no-stored' : undefined;
}

/** The fields that every way through a condition needs the document to have. */
function requiredFields(condition: Formula, { segments }: Target, space: Space): string[] {
  const fieldsOf = (leaf: Leaf): string[] =>
    leaf.kind !== 'atom' || leaf.negated
      ? []
      : valuesIn(leaf.term)
          .filter((at) => at.space === space && isInside(at, segments))
          .filter((at) => leaf.test === 'present' || at.fallback === undefined)
          .flatMap((at) => textOf(at.path[segments.length]) ?? []);
  return [...new Set(leavesOf(condition).flatMap(fieldsOf))].filter(
    (field) => only(condition, (leaf) => !fieldsOf(leaf).includes(field)) === FALSE,
  );
}

/** `keys().hasOnly()` on an update, written as if it listed the fields that may change. */
export function keysForDiff(prober: Prober): Finding[] {
  const updates = prober.rules.grants.filter(({ methods }) => methods.includes('update'));
  return prober.collect(
    prober.rules.language === 'firestore' ? updates : [],
    (grant): Finding[] => {
      const { target, position } = grant;
      const condition = prober.condition(grant, 'update');
      const lists = leavesOf(condition)
        .filter((leaf) => leaf.kind === 'keys')
        .filter(
          ({ of, negated }) => !negated && of.space === 'after' && of.path.length === of.document,
        )
        .map(({ except }) => wordsOf(except));
      if (lists.length === 0) return [];
      const [created = [], ...others] = prober
        .covering(target, 'create')
        .map((it) => requiredFields(prober.condition(it, 'create', target), target, 'after'));
      const stored = [
        ...created.filter((field) => others.every((it) => it.includes(field))),
        ...requiredFields(condition, target, 'before'),
      ];
      const lost = stored.find((field) => lists.some((it) => it.length > 0 && !it.includes(field)));
      if (!lost) return [];
      const message = `keys().hasOnly() can never pass for an update that keeps ${lost}: request.resource.data is the whole document, and not just the fields that change.`;
      const fix = 'Use request.resource.data.diff(resource.data).affectedKeys().hasOnly().';
      return [
        { id: 'never-passes', severity: 'warning', ...position, path: target.label, message, fix },
      ];
    },
  );
}

export function neverPasses(prober: Prober): Finding[] {
  return prober.collect(prober.rules.grants, (grant): Finding[] => {
    const { target, position, words } = grant;
    const dead = grant.methods.flatMap((method) => {
      const cause = causeOf(prober, grant, method);
      return cause ? [{ method, cause }] : [];
    });
    const isLeftToOthers = (method: Method): boolean =>
      dead.length < grant.methods.length &&
      !words.includes(method) &&
      prober.covering(target, method).some((other) => other !== grant);
    const [first, ...rest] = dead.filter(({ method }) => !isLeftToOthers(method));
    const [why, fix] = (first && CAUSES[first.cause]) ?? [];
    if (!first || !fix) return [];
    const methods = [first, ...rest.filter(({ cause }) => cause === first.cause)].map(
      (it) => it.method,
    );
    const message = `This rule can never pass for ${listed(methods)}: ${why}.`;
    return [
      { id: 'never-passes', severity: 'warning', ...position, path: target.label, message, fix },
    ];
  });
}
