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
const PURE = [toolkit('grants/', 'model/', 'derive/', 'privacy/'), ZOD, /^node:(crypto|util)$/];

/** The file that declares a feature, such as `features/view/view.js`. */
const DECLARING = toolkit('features/([\\w-]+)/\\2\\.js$');
/** The table of features, and their interface. */
const FEATURE_TABLE = toolkit('features/(index|feature)\\.js$');
const STORE = toolkit('stores/store\\.js$');

/** A file belongs to the first layer that matches it. */
const LAYERS: readonly Layer[] = [
  {
    files: toolkit('model/'),
    may: [...PURE, FEATURE_TABLE, DECLARING, toolkit('features/join/sites')],
  },
  { files: toolkit('derive/'), may: PURE },
  { files: toolkit('privacy/'), may: [...PURE, /^(libphonenumber-js|ibantools)(\/|$)/] },
  {
    files: toolkit('engine/', 'maintenance/'),
    may: [...PURE, toolkit('engine/', 'maintenance/'), FEATURE_TABLE],
    mayForTypes: STORE,
  },
  {
    files: toolkit('features/'),
    may: [...PURE, toolkit('engine/', 'maintenance/', 'features/')],
    mayForTypes: STORE,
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
      DECLARING,
      toolkit('grants/', 'model/', 'derive/values', 'features/join/sites'),
      ANY_PACKAGE,
    ],
    never: SDKS,
  },
  {
    files: /^\.\/emulator\//,
    may: [/^\.\/emulator\//, /^\.\/rules\/(realtime\/|firestore\/|request\.js$)/, ANY_PACKAGE],
    never: /^\.\/rules\/.*\b(compile|audit)/,
  },
  {
    files: /^\.\/inspector\/page\//,
    may: [/^\.\/inspector\/page\//, /^(react|react-dom\/client|@dagrejs\/dagre)$/],
    mayForTypes: /^\.\/inspector\/api\.js$/,
  },
  {
    files: /^\.\/inspector\//,
    may: [
      /^\.\/(inspector|emulator|rules)\//,
      toolkit('model/key\\.js$'),
      ZOD,
      /^(node:|esbuild$)/,
    ],
    never: /^\.\/inspector\/page\//,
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

/** A chain of imports that leads back to its start, if there is one. Imports of types do not count. */
export function importCircle(texts: ReadonlyMap<string, string>): string[] | undefined {
  const done = new Set<string>();
  const visit = (file: string, chain: string[]): string[] | undefined => {
    if (chain.includes(file)) return [...chain.slice(chain.indexOf(file)), file];
    if (done.has(file) || !texts.has(file)) return undefined;
    done.add(file);
    return importsOf(file, texts.get(file))
      .filter(({ name, typesOnly }) => !typesOnly && name.startsWith('.'))
      .map(({ name }) => posix.join(posix.dirname(file), name).replace(/js$/, 'ts'))
      .map((next) => visit(next, [...chain, file]))
      .find(Boolean);
  };
  return [...texts.keys()].map((file) => visit(file, [])).find(Boolean);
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
