/** Tells a check for a role, which few users pass, from a check for membership. */
import { equatedWithUid, sidesOf, type Atom } from './logic/formula.js';
import { isInside, isUid, placesIn, reads, valuesIn, type Term } from './logic/term.js';
import { isOrdinaryRole, isOrdinaryStatus, isPrivilege } from './names.js';
import { wordsOf } from './ruleset.js';

/** The strings that an atom compares with, such as `admin` in `role in ['admin']`. */
export const constantsIn = (atom: Atom): string[] =>
  sidesOf(atom)
    .flatMap((side) => (side.kind === 'constant' ? [side.value].flat() : []))
    .filter((value) => typeof value === 'string');

const isOrdinary = (word: string): boolean => isOrdinaryRole(word) || isOrdinaryStatus(word);

/** Whether an atom asks for a role in stored data or in a claim. `target` is the requested path. */
export function isRoleCheck(atom: Atom, target: readonly Term[]): boolean {
  const values = valuesIn(atom.term);
  if (!reads(atom.term, 'caller') || (atom.negated && atom.test !== 'equal')) return false;
  const constants = constantsIn(atom).filter(Boolean);
  const stored = values.find(({ space }) => space === 'before');
  if (!stored) {
    const isClaim = values.every(({ space }) => space === 'caller') && atom.test !== 'present';
    return isClaim && !atom.negated && !/email_verified|sign_in_provider/.test(atom.term.key);
  }
  const words = wordsOf(stored.path);
  const last = words.at(-1) ?? '';
  if (atom.negated) return constants.length === 0 && isPrivilege(last);
  if (equatedWithUid(atom)) return !isInside(stored, target) && !isOrdinary(last);
  if (constants.length > 0) return !constants.some(isOrdinary);
  if (isPrivilege(last)) return true;
  const concernsRecord = placesIn(atom.term).some(
    (at) => at.space !== 'caller' && (at.space !== 'before' || !at.path.some(isUid)),
  );
  const isProfileField = atom.test === 'present' && isOrdinary(words[0] ?? '');
  return !concernsRecord && !isOrdinary(last) && !isProfileField;
}
