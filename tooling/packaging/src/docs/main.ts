// `npm run check:docs [page...]`: type-checks the code in the manual, and follows its links.
import { existsSync, readFileSync } from 'node:fs';
import { join, relative, resolve } from 'node:path';
import { conclude, pathsIn, ROOT } from '../workspace.js';
import { typeScriptBlocks } from './blocks.js';
import { brokenLinks } from './links.js';
import { type Example, typeCheck } from './type-check.js';

function allPages(): string[] {
  const folders = [...pathsIn('packages'), ...pathsIn('tooling'), join(ROOT, 'examples')];
  return [...pathsIn('.'), ...pathsIn('docs'), ...folders.map((folder) => join(folder, 'README.md'))].filter(
    (path) => path.endsWith('.md') && existsSync(path),
  );
}

const named: string[] = process.argv.slice(2).map((page) => resolve(page));
const pages: string[] = named.length > 0 ? named : allPages();
const links: string[] = pages.flatMap((path) =>
  brokenLinks(path).map(
    ({ line, link }) => `${relative(ROOT, path)}:${line}: the link to ${link} leads nowhere.`,
  ),
);
const examples: Example[] = pages.flatMap((path) =>
  typeScriptBlocks(readFileSync(path, 'utf8')).map((block) => ({ ...block, page: relative(ROOT, path) })),
);
conclude(
  [...links, ...(examples.length > 0 ? await typeCheck(examples) : ['No page has a block of TypeScript.'])],
  `The ${examples.length} blocks of TypeScript in the docs type-check, and the links lead somewhere.`,
);
