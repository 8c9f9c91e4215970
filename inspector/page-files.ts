import { existsSync, readFileSync } from 'node:fs';
import { fileURLToPath } from 'node:url';

const TYPES = new Map([
  ['index.html', 'text/html'],
  ['icon.svg', 'image/svg+xml'],
  ['main.js', 'text/javascript'],
  ['main.css', 'text/css'],
]);

const PAGE_FOLDER = fileURLToPath(new URL('page/', import.meta.url));

let bundled: Promise<Map<string, string>> | undefined;

/**
 * The page's file at this URL path. The package holds the page as a bundle, so that a project needs
 * neither React nor Vite. A checkout holds its sources, which are bundled on the first request.
 */
export async function pageFile(
  pathname: string,
): Promise<{ type: string; text: string } | undefined> {
  const name = pathname === '/' ? 'index.html' : pathname.slice(1);
  const type = TYPES.get(name);
  if (!type) return undefined;
  if (existsSync(PAGE_FOLDER + name)) {
    return { type, text: readFileSync(PAGE_FOLDER + name, 'utf8') };
  }
  bundled ??= import('./bundle-page.js').then(({ bundlePage }) => bundlePage());
  return { type, text: (await bundled).get(name) ?? '' };
}
