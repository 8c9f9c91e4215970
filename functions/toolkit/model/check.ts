import { FEATURES } from '../features/index.js';
import { checkDeclarations } from './checks/declarations.js';
import { checkManualRules } from './checks/manual-rules.js';
import { checkPaths } from './checks/paths.js';
import { checkPrivacy } from './checks/privacy.js';
import { checkTriggers } from './checks/trigger.js';
import { checkSharedLists } from './checks/shared-lists.js';
import type { Problem } from './model-error.js';
import type { Model } from './model.js';

/**
 * The problems for which triggers could not keep a model. What concerns only the rules is
 * checked when they are compiled, so that it adds nothing to a function's cold start.
 */
export function checkModel(model: Model): Problem[] {
  const together = Object.values(FEATURES).map(({ checkTogether }) => checkTogether);
  return [
    checkDeclarations,
    checkPaths,
    checkSharedLists,
    ...together,
    checkPrivacy,
    checkManualRules,
    checkTriggers,
  ].flatMap((check) => check(model));
}
