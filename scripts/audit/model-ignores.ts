/** `firebreak-ignore` comments in the model's code, for findings in the rules that it generates. */
import { existsSync, readFileSync, statSync } from 'node:fs';
import { dirname, resolve } from 'node:path';
import type { Finding } from '../../rules/audit/index.js';

/** A comment that stands above a declaration. */
export interface ModelIgnore {
  readonly ids: readonly string[];
  /** The declaration's path, such as `wall/{id}`. */
  readonly path: string;
  readonly reason: string;
}

const IMPORT = /(?:\bfrom|\b(?:require|import)\s*\(?)\s*['"](\.[^'"]*)['"]/g;
/** The comment, any further comments, and the call that follows, up to its first argument. */
const COMMENT =
  /\/\/\s*firebreak-ignore\s+([\w\s,-]+?):[ \t]*(\S.*)(?=(?:\s*\/\/.*$|\s*\/\*(?:(?!\*\/)[^])*\*\/)*[^'"`;/]*\(\s*['"`]([^'"`]+))/gm;

/** The model file, and the project's files that it imports. */
function modelTexts(modelFile: string): string[] {
  const files = new Set(existsSync(modelFile) ? [modelFile] : []);
  const texts: string[] = [];
  for (const file of files) {
    const text = readFileSync(file, 'utf8');
    texts.push(text);
    for (const [, name = ''] of text.matchAll(IMPORT)) {
      const path = resolve(dirname(file), name);
      const endings = ['', '.ts', '.js', '/index.ts', '/index.js'];
      const found = [path.replace(/js$/, 'ts'), ...endings.map((it) => path + it)].find(
        (it) => existsSync(it) && statSync(it).isFile(),
      );
      if (found) files.add(found);
    }
  }
  return texts;
}

/** The comments of the form `// firebreak-ignore ID: REASON` above the model's declarations. */
export function modelIgnores(modelFile: string): ModelIgnore[] {
  return modelTexts(modelFile).flatMap((text) =>
    [...text.matchAll(COMMENT)].map(([, ids = '', reason = '', path = '']) => ({
      ids: ids.split(/[\s,]+/),
      path,
      reason: reason.trim(),
    })),
  );
}

/** A path's segments, with every wildcard of either language as `*`. */
export function segmentsOf(path: string): string[] {
  return path
    .split('/')
    .filter(Boolean)
    .map((it) => (it.endsWith('=**}') ? '**' : /^[${]/.test(it) ? '*' : it));
}

/**
 * Whether a comment accepts a finding. Realtime Database rules for a declaration also stand on its
 * list and on its fields, and Firestore rules for a subtree end in a recursive wildcard.
 */
export function accepts({ ids, path }: ModelIgnore, finding: Finding, isTree: boolean): boolean {
  if (!ids.includes(finding.id) || finding.id === 'invalid-rule') return false;
  const [own, found] = [segmentsOf(path), segmentsOf(finding.path)];
  const isList = isTree && own.at(-1) === '*' && found.length === own.length - 1;
  const isAround = (isList ? found : own).every((_, index) => own[index] === found[index]);
  return isAround && (isTree || found.length === own.length || found.at(-1) === '**');
}
