import type { Children, Stored } from '../api.js';
import { InspectorError } from '../http.js';

/** A larger value is not sent to the page. On Realtime Database its children can still be opened. */
export const MAX_VALUE_LENGTH = 256 * 1024;
/** The most characters of a value that a row or the timeline shows. */
export const EXCERPT_LENGTH = 120;

/** A signed-in user with the claims of their ID token, or null for a signed-out visitor. */
export type Viewer = { readonly uid: string; readonly claims: Record<string, unknown> } | null;

/** One database, as the data panel uses it. Only `denial` applies the rules. */
export interface DataSource {
  /** At most `limit` children, in key order. `after` is the `next` of an earlier page. */
  children(path: readonly string[], limit: number, after?: string): Promise<Children>;
  /** Whether anything is stored at or below a path that ends in a record's or a parent's key. */
  has(path: readonly string[]): Promise<boolean>;
  read(path: readonly string[]): Promise<Stored>;
  /** Why the viewer may not read the path, or undefined if they may. */
  denial(path: readonly string[], viewer: Viewer): Promise<string | undefined>;
  /** Replaces the value, unless it has changed since `read` gave `version`. Null deletes it. */
  write(path: readonly string[], value: unknown, version: string): Promise<void>;
}

/** The refusal of an edit that would overwrite somebody else's write. */
export function changedMeanwhile(): InspectorError {
  return new InspectorError(
    'The record has changed since you began to edit it. Discard your edit to see the new value.',
  );
}

/** Cuts a text to the length of an excerpt. */
export function excerpt(text: string): string {
  return text.length > EXCERPT_LENGTH ? `${text.slice(0, EXCERPT_LENGTH).toWellFormed()}…` : text;
}

/** A value for the editor, if it is small enough. */
export function storedValue(value: unknown, version: string): Stored {
  const json = JSON.stringify(value, null, 2);
  return json.length > MAX_VALUE_LENGTH
    ? { state: 'too-large' }
    : { state: 'value', json, version };
}

/** An unsigned ID token, which every emulator accepts. */
export function tokenOf({ claims }: NonNullable<Viewer>): string {
  const encode = (part: object): string => Buffer.from(JSON.stringify(part)).toString('base64url');
  return `${encode({ alg: 'none', typ: 'JWT' })}.${encode(claims)}.`;
}
