/**
 * The libraries of `redact` are over half of a bundle, and most instances never call them. Node
 * compiles all of a file that it loads, so each gets a file of its own.
 */
import { basename, dirname, join, relative, sep } from 'node:path';
import type { OutputFile, Plugin } from 'esbuild';
import { compile } from './compiler.js';

export type Output = Pick<OutputFile, 'path' | 'text'>;

const STAND_IN = /"firebreak-library:([\w-]+)"/g;

export class Libraries {
  private readonly entries = new Map<string, string>();

  /** Puts a placeholder where `redact` requires a library. */
  readonly plugin: Plugin = {
    name: 'libraries-apart',
    setup: (bundler) => {
      const filter = /^(ibantools|libphonenumber-js\/max)$/;
      bundler.onResolve({ filter }, async ({ path, importer, kind, resolveDir }) => {
        if (!/^libraries\.c[jt]s$/.test(basename(importer))) return undefined;
        const found = await bundler.resolve(path, { kind, resolveDir });
        if (found.external || found.errors.length > 0) return undefined;
        const name = path.replace('/', '-');
        this.entries.set(name, found.path);
        return { path: `firebreak-library:${name}`, external: true };
      });
    },
  };

  /** The libraries' files, followed by the outputs with each placeholder pointing into `folder`. */
  async complete(outputs: readonly Output[], folder: string, root: string): Promise<Output[]> {
    const fileOf = (name: string): string => join(folder, `${name}.cjs`);
    const used = new Set<string>();
    const linked = outputs.map(({ path, text }) => ({
      path,
      text: text.replace(STAND_IN, (_, name: string) => {
        used.add(name);
        const target = `./${relative(dirname(path), fileOf(name)).replaceAll(sep, '/')}`;
        // The call goes through a helper that may lie in another chunk, so the path is resolved here.
        return `require.resolve(${JSON.stringify(target)})`;
      }),
    }));
    const wanted = [...this.entries].filter(([name]) => used.has(name));
    const libraries = wanted.map(([name, entry]) =>
      compile(entry, { absWorkingDir: root, outfile: fileOf(name), format: 'cjs', minify: true }),
    );
    return [...(await Promise.all(libraries)).flat(), ...linked];
  }
}
