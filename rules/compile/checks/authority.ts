/** What a grant proves about the user whom it lets write. */
import { callerFields, callerParams } from '../../../functions/toolkit/grants/grant.js';
import { termsOf, WHOLE_RECORD } from '../../../functions/toolkit/grants/grant.js';
import type { Alternative, Condition, Lookup } from '../../../functions/toolkit/grants/grant.js';
import { ModelError } from '../../../functions/toolkit/model/model-error.js';
import type { Model } from '../../../functions/toolkit/model/model.js';
import { isOwner } from '../../../functions/toolkit/model/source.js';
import type { Source } from '../../../functions/toolkit/model/source.js';
import { allConditions, recordConditions } from '../access.js';

/** Claims that any user can get. */
const COMMON_CLAIMS = ['email_verified', 'aud', 'iss'];

/** Words in a claim's name or value that mark an administrator. */
const ADMIN_WORDS = /^(admin|administrator|superadmin|sysadmin|superuser|root|staff|moderator)s?$/;

/** Words that turn the meaning of such a name around, as in `notAdmin`. */
const NEGATIONS = /^(no|non|not|ex|former|was)$/;

/** A model, and which claims its checks take as an administrator's. By default, all custom ones. */
export interface TrustModel extends Model {
  readonly onlyAdminClaims?: boolean;
}

export function isVia(condition: Condition): condition is Lookup {
  return condition.kind === 'via';
}

/** A lookup of no source has been reported already. The check that meets it ends, and adds nothing. */
export function targetOf(model: Model, from: Source['pattern'], { target }: Lookup): Source {
  const source = model.sourceOf(target, from.database);
  if (!source) throw new ModelError([]);
  return source;
}

/** Whether the claim names one person, or says that its holder is an administrator. */
function marksAdmin({ name, value }: Condition & { kind: 'claim' }): boolean {
  if (['email', 'sub', 'user_id', 'phone_number'].includes(name)) return true;
  const label = value === true || value === 1 || value === 'true' ? name : String(value);
  const words = label.split(/[^A-Za-z]+|(?<=[a-z])(?=[A-Z])/).map((it) => it.toLowerCase());
  return words.some((it) => ADMIN_WORDS.test(it)) && !words.some((it) => NEGATIONS.test(it));
}

/** Whether the grant asks for a claim that lets its holder write what grants trust. */
export function hasClaim(model: TrustModel, { conditions }: Alternative): boolean {
  return conditions.some(
    (it) =>
      it.kind === 'claim' &&
      !COMMON_CLAIMS.includes(it.name) &&
      (!model.onlyAdminClaims || marksAdmin(it)),
  );
}

/** The fields of the target that a lookup compares, or the record as a whole if it compares none. */
export function subjectsOf(inner: Alternative): string[] {
  const fields = recordConditions(inner).map(({ field }) => field);
  return fields.length > 0 ? fields : [WHOLE_RECORD];
}

/** The lookups that find the caller in a role which is the same for every record, and not theirs to take. */
export function globalRoles(model: TrustModel, source: Source, by: Alternative): Lookup[] {
  return by.conditions.filter(isVia).filter((via) => {
    const terms = termsOf(via).map(({ kind }) => kind);
    const keyed = Object.values(via.keys).some(({ kind }) => kind === 'caller');
    const names = (it: Alternative): boolean =>
      callerFields(it).length > 0 || it.conditions.some(({ kind }) => kind === 'members');
    const { allow } = targetOf(model, source.pattern, via);
    const trusted = via.alternatives.flatMap(subjectsOf);
    const selfServed = [...allow.create, ...allow.update].some(
      (it) =>
        it.manages.some((name) => trusted.includes(name)) &&
        !hasClaim(model, it) &&
        !it.conditions.some(isVia),
    );
    const constant = !terms.includes('field') && !terms.includes('param');
    return constant && (keyed || via.alternatives.every(names)) && !selfServed;
  });
}

export function isAdmin(model: TrustModel, source: Source, by: Alternative): boolean {
  return hasClaim(model, by) || globalRoles(model, source, by).length > 0;
}

/** The lookups that find the caller to be the owner of a record that this one names. */
export function ownedParents(model: TrustModel, source: Source, by: Alternative): Lookup[] {
  return by.conditions.filter(isVia).filter((via) => {
    const kinds = Object.values(via.keys).map(({ kind }) => kind);
    const parent = targetOf(model, source.pattern, via);
    const named = kinds.includes('param') || kinds.includes('field');
    return (
      named && !kinds.includes('caller') && via.alternatives.every((it) => isOwner(parent, it))
    );
  });
}

/** The create grants by which a user can take a path that was someone else's. */
export function openCreators(model: TrustModel, source: Source): Alternative[] {
  return source.allow.create.filter(
    (it) =>
      !isAdmin(model, source, it) &&
      callerParams(it).length === 0 &&
      ownedParents(model, source, it).length === 0,
  );
}

export function viasIn(alternative: Alternative): Lookup[] {
  return allConditions(alternative).filter(isVia);
}
