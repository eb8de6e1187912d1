import { join } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import {
  BinaryRefAddr,
  CompositeName,
  InitialContext,
  LinkRef,
  Reference,
  StringRefAddr,
} from '@nomen/naming';
import { fileProvider } from '@nomen/provider-file';
import { memoryProvider } from '@nomen/provider-memory';
import { available, type OpenLdap, runJava, scratchDirectory, startOpenLdap } from '@nomen/test-servers';
import fc from 'fast-check';
import { afterAll, beforeAll, describe, expect, it } from 'vitest';
import { newRegistry, open, person, SUFFIX } from './helpers.js';
import { scriptedServer } from './scripted-server.js';

const java = await available('java');

describe.skipIf(!(await available('slapd')))('objects in a directory', () => {
  let server: OpenLdap;
  beforeAll(async () => {
    server = await startOpenLdap();
  });
  afterAll(() => server.stop());

  it('come back exactly', async () => {
    const ctx = open(server.environment);
    const values = [
      null,
      '',
      ' two  spaces ',
      '#',
      '\0\ud800',
      0,
      10n ** 30n,
      new Date(5),
      Uint8Array.of(255),
      new Map([[1, new Set(['a'])]]),
    ];
    for (const value of values) {
      await ctx.rebind('cn=value', value);
      expect(await ctx.lookup('cn=value')).toEqual(value);
    }
    await expect(ctx.bind('cn=instance', new (class Pool {})())).rejects.toThrow(/state factory/);
  });

  it('may be any reference', async () => {
    const ctx = open(server.environment);
    const text = fc.oneof(
      fc.string({ unit: fc.constantFrom('#', '$', ' ', '0', 'a', '\n') }),
      fc.string({ unit: 'binary' }),
    );
    const address = fc.oneof(
      fc.tuple(text, fc.option(text)).map((parts) => new StringRefAddr(...parts)),
      fc.tuple(text, fc.uint8Array()).map((parts) => new BinaryRefAddr(...parts)),
    );
    const name = fc.oneof(fc.constant('a.B'), text);
    const parts = fc.tuple(name, fc.array(address, { maxLength: 3 }), fc.option(name), fc.option(name));
    const property = fc.asyncProperty(parts, async (given) => {
      const reference = new Reference(...given);
      await ctx.rebind('cn=any', reference);
      expect((await ctx.lookup('cn=any', { raw: true })).toJSON()).toEqual(reference.toJSON());
    });
    await fc.assert(property, { seed: 2713, numRuns: 200 });
  });

  it("leave an entry's own attributes alone, and show theirs only when asked", async () => {
    const ctx = open(server.environment);
    await ctx.bind('cn=both', undefined, person('both'));
    await ctx.rebind('cn=both', { port: 1 });
    const found = await ctx.search('', '(sn=both)', { attributes: ['sn'], returnObjects: true }).first();
    expect([found.getObject(), found.getAttributes().getIDs()]).toEqual([{ port: 1 }, ['sn']]);
    await ctx.rebind('cn=both', undefined);
    expect(await server.search('(sn=both)')).not.toMatch(/java/);
  });

  it('may be links, below which nothing can be bound', async () => {
    const ctx = open(server.environment);
    await ctx.bind('cn=target', 42);
    await ctx.bind('cn=link', new LinkRef('cn=target'));
    expect([await ctx.lookup('cn=link'), (await ctx.lookupLink('cn=link')).getLinkName()]).toEqual([
      42,
      'cn=target',
    ]);
    await expect(ctx.bind('cn=child,cn=target', 1)).rejects.toMatchObject({ code: 'NOT_CONTEXT' });
  });

  it('never have their codebase fetched', async () => {
    const { url, sockets } = await scriptedServer(() => {});
    const codebase = url.replace('ldap:', 'http:');
    await server.modify(
      `dn: cn=remote,${SUFFIX}\nobjectClass: javaContainer\nobjectClass: javaNamingReference\njavaClassName: A\njavaFactory: B\njavaCodebase: ${codebase}\n`,
    );
    expect((await open(server.environment).lookup('cn=remote')).getFactoryClassLocation()).toBe(codebase);
    expect(sockets).toEqual([]);
  });

  it.skipIf(!java)('are read by the JDK, and the reverse', async () => {
    const ctx = open(server.environment);
    const addresses = [
      new StringRefAddr('host', 'db1 # Zürich'),
      new BinaryRefAddr('kéy', Uint8Array.of(0, 255, 2)),
      ...Array.from({ length: 9 }, (_, n) => new StringRefAddr('replica', `db${n}`)),
    ];
    const sample = new Reference('com.example.Database', addresses, 'com.example.DatabaseFactory');
    await ctx.bind('cn=from-nomen', sample);
    await ctx.bind(
      'cn=awkward',
      new Reference('A', [
        new StringRefAddr('a#b', '#c'),
        new StringRefAddr('empty', ''),
        new StringRefAddr('unset', null),
      ]),
    );
    const program = fileURLToPath(new URL('java/References.java', import.meta.url));
    const output = await runJava(program, [server.baseUrl, server.principal, server.credentials]);
    expect(output).toBe('true com.example.DatabaseFactory\na#b=#c\nempty=\nunset=null\n');
    expect((await ctx.lookup('cn=from-java')).toJSON()).toEqual(sample.toJSON());
    const serialized = await ctx.lookup('cn=serialized');
    expect(serialized.getClassName()).toBe('java.util.ArrayList');
    expect(serialized.get('javaSerializedData').getContent().subarray(0, 2)).toEqual(
      Uint8Array.of(0xac, 0xed),
    );
  });

  it.each(['memory', 'file'])(
    'are reached by a path from %s, which a composite name can lead out again',
    async (kind) => {
      const registry = newRegistry();
      registry.use(memoryProvider, fileProvider);
      const url = kind === 'memory' ? 'memory:' : pathToFileURL(join(scratchDirectory(), 'names.db')).href;
      const trusted = { [server.baseUrl]: server.environment, 'memory://beyond': {} };
      await using ctx = new InitialContext({ url, registry, trusted });
      await ctx.bind('directory', Reference.toUrl(server.baseUrl));
      await ctx.bind(`directory/cn=${kind}`, Reference.toUrl('memory://beyond'));
      await ctx.bind(`directory/cn=${kind}/answer`, 42);
      const direct = open(server.environment, { registry, trusted });
      expect(await direct.lookup(new CompositeName(`cn=${kind}/answer`))).toBe(42);
    },
  );
});
