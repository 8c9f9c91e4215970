import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';

const ROOT = fileURLToPath(new URL('../..', import.meta.url));
const PAGES = ['.', 'docs']
  .flatMap((folder) => readdirSync(join(ROOT, folder)).map((name) => join(folder, name)))
  .filter((file) => file.endsWith('.md'));

const read = (page: string) => readFileSync(join(ROOT, page), 'utf8');
const withoutCodeBlocks = (text: string) => text.replace(/^ *```[^]*?^ *```$/gm, '');

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(text: string) {
  return [...withoutCodeBlocks(text).matchAll(/^#+ (.+)$/gm)].map(([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\p{L}\p{N} _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

/** The relative links of a page, each with the file that it leads to. */
function linksOf(page: string, text = read(page)) {
  return [...withoutCodeBlocks(text).matchAll(/\]\((?![a-z]+:)([^)\s]+)\)/g)].map(([, link]) => {
    const [path, anchor] = link.split('#');
    return { page, link, anchor, file: path ? join(dirname(page), path) : page };
  });
}

function broken(links: ReturnType<typeof linksOf>) {
  return links
    .filter(
      ({ file, anchor }) =>
        !existsSync(join(ROOT, file)) || (anchor && !anchorsOf(read(file)).includes(anchor)),
    )
    .map(({ page, link }) => `${page}: ${link}`);
}

describe("the manual's links", () => {
  it('all lead to a file, and to a heading in it', () => {
    const planted = '[a](docs/nope.md) [b](docs/rules.md#nope) [c](#nope) [d](docs/rules.md#rules)';
    expect(broken(linksOf('README.md', planted))).to.deep.equal([
      'README.md: docs/nope.md',
      'README.md: docs/rules.md#nope',
      'README.md: #nope',
    ]);
    expect(broken(PAGES.flatMap((page) => linksOf(page)))).to.deep.equal([]);
  });

  it('reach every page from the README', () => {
    const linked = linksOf('README.md').map(({ file }) => file);
    const unlisted = PAGES.filter((page) => page.startsWith('docs') && !linked.includes(page));
    expect(unlisted, "pages to add to the README's table").to.deep.equal([]);
  });
});
