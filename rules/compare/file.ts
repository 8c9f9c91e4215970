/** One of the two files: its evaluator, and the audit's search on it. */
import { firestoreRuleset } from '../audit/firestore/ruleset.js';
import type { Effort } from '../audit/logic/effort.js';
import { Prober } from '../audit/prober.js';
import { realtimeRuleset } from '../audit/realtime/ruleset.js';
import { explainerFor } from '../explainer.js';
import type { FirestoreExplanation } from '../firestore/explain.js';
import { languageOf } from '../language.js';
import { excerpt } from '../printable.js';
import { readRequest } from '../read-request.js';
import type { RealtimeExplanation } from '../realtime/explain.js';
import { RequestError } from '../request-error.js';
import type { Request } from '../request.js';

export type Verdict = FirestoreExplanation | RealtimeExplanation;

const MAX_EXPRESSION = 90;

/**
 * Tests that fail in nearly every denial, and so explain none: those that tell a create from an update
 * or a delete, and those by which generated rules try an id's second spelling.
 */
const ROUTINE_TESTS = [
  /^(data|newData)(\.parent\(\))*\.exists\(\)$/,
  /\.(matches|beginsWith|contains)\(['/].*(~|__).*\)$/,
];

function isRoutine({ expression }: { readonly expression: string }): boolean {
  return ROUTINE_TESTS.some((it) => it.test(expression));
}

export class RulesFile {
  private readonly explainer: ReturnType<typeof explainerFor>;
  private search?: Prober;

  constructor(
    readonly source: string,
    private readonly effort: Effort,
    readonly now: number,
  ) {
    this.explainer = explainerFor(source);
  }

  /** Made on first use, since files that are proved equal need none. */
  get prober(): Prober {
    if (this.search) return this.search;
    const read = languageOf(this.source) === 'firestore' ? firestoreRuleset : realtimeRuleset;
    const unused = this.effort.renew();
    this.search = new Prober(read(this.source, this.effort), this.effort, this.now);
    this.effort.renew(unused);
    return this.search;
  }

  /** What `explain` says, or undefined if it would refuse the request as malformed. */
  judge(request: Request): Verdict | undefined {
    try {
      return this.explainer.explain(readRequest(request)).result as Verdict;
    } catch (error) {
      if (error instanceof RequestError) return undefined;
      throw error;
    }
  }
}

/** Why a request was denied, by the last test that failed and is not routine. It holds no value of the request. */
export function causeOf({ trace }: Verdict): string {
  const failed = trace.filter(({ result }) => result !== true);
  const telling = failed.findLast((it) => it.decidedBy.at(-1)?.expression !== 'false');
  const last = failed.at(-1);
  const step = last && 'rule' in last && last.rule === 'validate' ? last : (telling ?? last);
  const clause = step?.decidedBy.findLast((it) => !isRoutine(it)) ?? step?.decidedBy.at(-1);
  if (!step || !clause) return 'no rule allows it';
  const text = excerpt(clause.expression, MAX_EXPRESSION);
  const rule = 'rule' in step ? `.${step.rule} of ${step.rulePath}` : 'the rule';
  const result = clause.result === 'error' ? 'an error' : clause.result;
  return `line ${clause.line}: ${text === 'false' ? `${rule} is false` : `\`${text}\` is ${result}`}`;
}
