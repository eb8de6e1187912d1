import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { describe, expect, it, onTestFinished } from 'vitest';
import { typeScriptBlocks } from '../src/docs/blocks.js';
import { brokenLinks } from '../src/docs/links.js';
import { typeCheck } from '../src/docs/type-check.js';

describe('the check of the docs', () => {
  it('finds TypeScript in lists and between other blocks, but not inside them', () => {
    const page =
      '```sh\nls\n```\n- Item\n  ```ts\n  one;\n  ```\n````md\n```ts\nno\n```\n````\n~~~typescript\ntwo;\n~~~';
    expect(typeScriptBlocks(page)).toEqual([
      { line: 5, code: '  one;' },
      { line: 13, code: 'two;' },
    ]);
  });

  it('finds links to missing files and headings, outside code', () => {
    const folder = mkdtempSync(join(tmpdir(), 'nomen-links-'));
    onTestFinished(() => rmSync(folder, { recursive: true }));
    writeFileSync(join(folder, 'b.md'), "## A user's `text`\n```sh\n# comment\n```\n");
    const good =
      '# Top\n[a](#top) [b](b.md#a-users-text) [c](https://example.test/x)\n```\n[d](code.md)\n```\n';
    writeFileSync(join(folder, 'a.md'), `${good}[e](c.md)\n[f](b.md#comment)\n`);
    expect(brokenLinks(join(folder, 'a.md'))).toEqual([
      { line: 6, link: 'c.md' },
      { line: 7, link: 'b.md#comment' },
    ]);
  });

  it("checks each block alone, and gives an error its page's line", async () => {
    const use = "import { InitialContext } from '@nomen/naming';\nnew InitialContext({ ldap: {} });";
    const errors = await typeCheck([
      { page: 'good.md', line: 3, code: `import '@nomen/provider-ldap';\n${use}` },
      { page: 'bad.md', line: 10, code: use },
    ]);
    expect(errors).toEqual([expect.stringMatching(/^bad\.md:12:22: error .*'ldap'/)]);
  });
});
