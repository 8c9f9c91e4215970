import { fail } from '../library/builtin.js';
import type { Context } from '../operation.js';
import { PathTemplate, type Path, type Fields, type Value } from '../value.js';

export const MAX_EXPRESSIONS = 1000;
export const MAX_LOOKUPS = 10;
const MAX_BATCH_LOOKUPS = 20;

/** Denies the whole operation, even if another side of `||` or another `allow` is true. */
export class LimitExceeded extends Error {}

export function rootOf(context: Context): string[] {
  return ['databases', context.database ?? '(default)', 'documents'];
}

/** A document as `resource` and `get()` give it. */
export function resourceOf(path: Path, data: Fields | undefined): Value {
  if (!data) return null;
  return new Map<string, Value>([
    ['__name__', path],
    ['id', path.segments.at(-1) ?? ''],
    ['data', data],
  ]);
}

/** What one operation has used. `batch` holds the lookups of all operations of its request. */
export class Budget {
  expressions = 0;
  readonly billed: string[] = [];
  private readonly lookups = new Set<string>();

  constructor(
    private readonly context: Context,
    private readonly batch: Set<string>,
  ) {}

  count(amount: number): void {
    this.expressions += amount;
    if (this.expressions <= MAX_EXPRESSIONS) return;
    throw new LimitExceeded(`more than ${MAX_EXPRESSIONS} expressions were evaluated`);
  }

  /** A repeated lookup is cached, and counts once. */
  lookUp(state: 'before' | 'after', target: Path): Value {
    const root = rootOf(this.context);
    const segments = target.segments.slice(root.length);
    if (root.some((segment, index) => target.segments[index] !== segment)) {
      fail('a lookup must start with /databases/$(database)/documents');
    }
    if (segments.length === 0 || segments.length % 2 === 1) {
      fail('a lookup needs the path of a document, not of a collection');
    }
    if (segments.includes('') || target instanceof PathTemplate) {
      fail('the path has a segment that is empty or not bound');
    }
    const path = segments.join('/');
    const key = `${state} ${path}`;
    if (this.lookups.add(key).size > MAX_LOOKUPS) {
      throw new LimitExceeded(`more than ${MAX_LOOKUPS} documents were looked up`);
    }
    if (!this.batch.has(`before ${path}`) && !this.batch.has(`after ${path}`))
      this.billed.push(path);
    if (this.batch.add(key).size > MAX_BATCH_LOOKUPS) {
      throw new LimitExceeded(
        `more than ${MAX_BATCH_LOOKUPS} documents were looked up in one batch`,
      );
    }
    // A segment that holds a slash is one id, which no document has.
    if (segments.some((segment) => segment.includes('/'))) return null;
    return resourceOf(target, this.context.documents[state](path));
  }
}
