import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import ts from 'typescript';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
/** A block's relative imports are looked for from each of these. */
const HOMES = ['functions/src', 'web/src', 'web', '.'];

const read = (file: string) => readFileSync(join(ROOT, file), 'utf8');
const filesIn = (folder: string) => readdirSync(join(ROOT, folder)).map((it) => `${folder}/${it}`);

/** The `ts` blocks of a page. `file` is the last example file that is linked above a block. */
function blocksOf(page: string, text = read(page)) {
  return [...text.matchAll(/^( *)```(?:ts|typescript)(?: model)?\n([^]*?)^\1```$/gm)].map(
    (match) => {
      const above = text.slice(0, match.index);
      const file = [...above.matchAll(/\]\(\.\.\/(examples\/[^)]+\.ts)\)/g)].at(-1)?.[1];
      return { page, line: above.split('\n').length, code: match[2], file };
    },
  );
}

/** Each as `page:line: message`. Blocks that import nothing of Firebreak are excerpts. */
function typeErrors(blocks: ReturnType<typeof blocksOf>) {
  const modules = new Map(
    blocks
      .filter(({ code }) => /from ['"]firebreak(\/client)?['"]/.test(code))
      .map((block, index) => [join(ROOT, `docs/block-${index}.ts`), block]),
  );
  const { config } = ts.readConfigFile(join(ROOT, 'tsconfig.json'), ts.sys.readFile);
  const { options } = ts.parseJsonConfigFileContent(config, ts.sys, ROOT);
  options.lib?.push('lib.dom.d.ts');
  const host = ts.createCompilerHost(options);
  const cache = ts.createModuleResolutionCache(ROOT, (name) => name, options);
  host.readFile = (file) => modules.get(file)?.code ?? ts.sys.readFile(file);
  host.resolveModuleNameLiterals = (literals, from, _, __, source) =>
    literals.map((literal) => {
      const mode = ts.getModeForUsageLocation(source, literal, options);
      const places = modules.has(from) ? HOMES.map((it) => join(ROOT, it, 'block.ts')) : [from];
      const found = places.map((place) =>
        ts.resolveModuleName(literal.text, place, options, host, cache, undefined, mode),
      );
      return found.find((it) => it.resolvedModule) ?? found[0];
    });
  const program = ts.createProgram([...modules.keys()], options, host);
  return [...modules].flatMap(([name, { page, line }]) => {
    const file = program.getSourceFile(name) as ts.SourceFile;
    return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
      ({ start = 0, messageText }) => {
        const at = line + 1 + file.getLineAndCharacterOfPosition(start).line;
        return `${page}:${at}: ${ts.flattenDiagnosticMessageText(messageText, ' ')}`;
      },
    );
  });
}

describe("the docs' code", () => {
  it('compiles, in every block that imports from firebreak', () => {
    const pages = ['README.md', ...filesIn('docs')].filter(
      (it) => it.endsWith('.md') && ts.sys.fileExists(join(ROOT, it)),
    );
    const planted =
      "```ts\nimport { owner } from 'firebreak';\nowner(5);\n```\n\n```ts\nnope(\n```";
    const [first, ...errors] = typeErrors([
      ...blocksOf('planted.md', planted),
      ...pages.flatMap((page) => blocksOf(page)),
    ]);
    expect(first).to.match(/^planted.md:3: Argument of type 'number'/);
    expect(errors.join('\n')).to.equal('');
  });

  it('is, in the cookbook, each file of examples/ as it stands', () => {
    const blocks = blocksOf('docs/cookbook.md');
    expect(blocks.map(({ file }) => file)).to.have.members(filesIn('examples'));
    for (const { file = '', code, line } of blocks) {
      expect(code, `docs/cookbook.md:${line} and ${file}`).to.equal(read(file));
    }
  });
});
