import { posix } from 'node:path';
import ts from 'typescript';

interface Layer {
  readonly files: RegExp;
  /** Matched against a package's name, or against a file's path from the root. */
  readonly may: readonly RegExp[];
  readonly mayForTypes?: RegExp;
  readonly never?: RegExp;
}

const toolkit = (...folders: string[]) =>
  new RegExp(`^\\./functions/toolkit/(${folders.join('|')})`);

const SDKS = /^(firebase(-admin|-functions)?|@firebase|@google-cloud)(\/|$)/;
const ZOD = /^zod(\/|$)/;
const ANY_PACKAGE = /^(?!\.|firebreak(\/|$))/;
const PURE = [
  toolkit('features/', 'grants/', 'model/', 'derive/', 'privacy/'),
  ZOD,
  /^node:crypto$/,
];

/** A file belongs to the first layer that matches it. */
const LAYERS: readonly Layer[] = [
  { files: toolkit('model/', 'derive/'), may: PURE },
  { files: toolkit('privacy/'), may: [...PURE, /^(libphonenumber-js|ibantools)(\/|$)/] },
  {
    files: toolkit('engine/', 'features/', 'maintenance/'),
    may: [...PURE, toolkit('engine/', 'maintenance/')],
    mayForTypes: toolkit('stores/store\\.js$'),
  },
  { files: toolkit('stores/', 'triggers/', 'index\\.ts$'), may: [toolkit(), SDKS, ZOD, /^node:/] },
  {
    files: toolkit(),
    may: [...PURE, toolkit()],
    never: toolkit('stores/', 'triggers/', 'index\\.js$'),
  },
  {
    files: /^\.\/rules\//,
    may: [
      /^\.\/rules\//,
      toolkit('features/([\\w-]+)/\\2\\.js$', 'grants/', 'model/'),
      ANY_PACKAGE,
    ],
    never: SDKS,
  },
  {
    files: /^\.\/emulator\//,
    may: [/^\.\/emulator\//, /^\.\/rules\/(realtime\/|firestore\/|request\.js$)/, ANY_PACKAGE],
    never: /^\.\/rules\/.*\b(compile|audit)/,
  },
  { files: /^\.\/functions\/src\//, may: [/^\.\/functions\/src\//, /^firebreak$/, ZOD] },
  { files: /^\.\/examples\/.*\.client\.ts$/, may: [/^firebase\//, /^firebreak\/client$/] },
  { files: /^\.\/examples\//, may: [/^\.\/examples\//, /^firebreak(\/client)?$/, ZOD] },
];

/** The imports of `file`, a path from the root, that go against the layout. */
export function wrongImports(file: string, text: string): string[] {
  const layer = LAYERS.find(({ files }) => files.test(`./${file}`));
  if (!layer) return [];
  return importsOf(file, text)
    .filter(({ name, typesOnly }) => {
      const target = name.startsWith('.') ? `./${posix.join(posix.dirname(file), name)}` : name;
      if (typesOnly && layer.mayForTypes?.test(target)) return false;
      return layer.never?.test(target) || !layer.may.some((pattern) => pattern.test(target));
    })
    .map(({ name }) => `${file} may not import ${name}`);
}

function importsOf(file: string, text: string) {
  const typesOnly = new Set<number>();
  for (const statement of ts.createSourceFile(file, text, ts.ScriptTarget.Latest).statements) {
    if (ts.isImportDeclaration(statement) && statement.importClause?.isTypeOnly) {
      typesOnly.add(statement.moduleSpecifier.end - statement.moduleSpecifier.text.length - 2);
    }
  }
  return ts
    .preProcessFile(text, true, true)
    .importedFiles.map(({ fileName, pos }) => ({ name: fileName, typesOnly: typesOnly.has(pos) }));
}
