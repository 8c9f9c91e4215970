import { lstatSync, readFileSync } from 'node:fs';
import { join, posix, relative, sep } from 'node:path';
import { sourceFiles, writeFile } from '../package/files.js';
import { packageRoot } from '../package/root.js';
import { UsageError } from '../usage-error.js';

/** Contents by path from the project's folder, with forward slashes. */
export type Files = Map<string, string | Buffer>;

/** The files at or under `paths` in Firebreak's folder `base`, by path from `base`. */
export function shipped(base: string, paths: readonly string[] = ['.']): Files {
  const root = join(packageRoot, base);
  return new Map(
    paths
      .flatMap((path) => sourceFiles(root, path))
      .map((file) => [file, readFileSync(join(root, file))]),
  );
}

export function shippedText(path: string): string {
  return readFileSync(join(packageRoot, path), 'utf8');
}

export function under(folder: string, files: Files): Files {
  return new Map([...files].map(([path, content]) => [posix.join(folder, path), content]));
}

/** Whether a path is in use. A broken link counts, as does a file where a folder is needed. */
export function isTaken(path: string): boolean {
  try {
    return Boolean(lstatSync(path));
  } catch (error) {
    return (error as NodeJS.ErrnoException).code !== 'ENOENT';
  }
}

/** Never replaces a file. */
export function addFiles(root: string, files: Files): void {
  for (const [path, content] of files) {
    try {
      writeFile(join(root, path), content, 'wx');
    } catch (error) {
      const { code } = error as NodeJS.ErrnoException;
      throw new UsageError(`Cannot write ${join(root, path)} (${code}).`);
    }
  }
}

/** A path from the project's folder, with forward slashes. */
export function fromRoot({ root }: { readonly root: string }, path: string): string {
  return relative(root, path).replaceAll(sep, '/') || '.';
}
