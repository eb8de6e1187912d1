import { existsSync, readFileSync } from 'node:fs';
import { dirname, resolve } from 'node:path';

/** A page without its fenced blocks, whose lines stay as empty ones. */
function proseOf(page: string): string {
  return readFileSync(page, 'utf8').replace(/^ *(`{3,}|~{3,}).*?^ *\1/gms, (block) =>
    block.replace(/.+/g, ''),
  );
}

/** The anchors that GitHub gives to a page's headings. */
function anchorsOf(page: string): string[] {
  const headings = proseOf(page).match(/(?<=^#+ ).+/gm) ?? [];
  return headings.map((text) =>
    text
      .toLowerCase()
      .replace(/[^\p{L}\d _-]/gu, '')
      .replaceAll(' ', '-'),
  );
}

/** The relative links of a page that lead to no file, or to no heading. */
export function brokenLinks(page: string): { line: number; link: string }[] {
  const leadsSomewhere = (link: string): boolean => {
    const [path = '', anchor] = link.split('#');
    const file = path === '' ? page : resolve(dirname(page), path);
    return (
      existsSync(file) && (anchor === undefined || !file.endsWith('.md') || anchorsOf(file).includes(anchor))
    );
  };
  return proseOf(page)
    .split('\n')
    .flatMap((text, at) =>
      (text.match(/(?<=\]\()[^):\s]+(?=\))/g) ?? []).map((link) => ({ line: at + 1, link })),
    )
    .filter(({ link }) => !leadsSomewhere(link));
}
