import { basename } from 'node:path';
import { fileURLToPath } from 'node:url';
import { buildSync } from 'esbuild';

/** Bundles the page from its sources, and returns the text of main.js and of main.css by name. */
export function bundlePage(): Map<string, string> {
  const { outputFiles } = buildSync({
    entryPoints: [fileURLToPath(new URL('page/main.tsx', import.meta.url))],
    outdir: 'page',
    write: false,
    bundle: true,
    minify: true,
    format: 'esm',
    jsx: 'automatic',
    define: { 'process.env.NODE_ENV': '"production"' },
  });
  return new Map(outputFiles.map(({ path, text }) => [basename(path), text]));
}
