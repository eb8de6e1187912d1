import { describe, expect, it } from 'vitest';
import { typeScriptBlocks } from '../src/docs/blocks.js';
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

  it("checks each block alone, and gives an error its page's line", async () => {
    const use = "import { InitialContext } from '@nomen/naming';\nnew InitialContext({ ldap: {} });";
    const errors = await typeCheck([
      { page: 'good.md', line: 3, code: `import '@nomen/provider-ldap';\n${use}` },
      { page: 'bad.md', line: 10, code: use },
    ]);
    expect(errors).toEqual([expect.stringMatching(/^bad\.md:12:22: error .*'ldap'/)]);
  });
});
