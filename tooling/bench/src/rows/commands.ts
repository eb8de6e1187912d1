import { readFileSync, rmSync } from 'node:fs';
import { dirname } from 'node:path';
import { readLdifFile } from '@nomen/ldif';
import { prepareOpenLdap, tool } from '@nomen/test-servers';
import { person, SUFFIX } from '../data.js';
import { command, run } from '../harness/processes.js';
import type { Contestant } from '../harness/row.js';
import type { Tally } from '../harness/tally.js';
import { NOMEN_BIN, peopleFile, peopleStore, scratchFile } from './fixtures.js';

const IDS: readonly string[] = Object.keys(person(0));

/** Tallies each entry of an LDIF file as one text, less the attributes that a server adds. */
async function readEntries(tally: Tally, file: string): Promise<void> {
  for await (const record of readLdifFile(file)) {
    if (record.type !== 'entry') throw new Error(`Line ${record.line} of ${file} is a change`);
    tally.add([record.name, ...IDS.map((id) => record.attributes.values(id))].join('|'));
  }
}

function remove(folder: string): void {
  rmSync(folder, { recursive: true });
}

export function nomenImport(name: string, size: number): Contestant {
  return command(name, async () => {
    const store = scratchFile('people.db');
    return {
      args: [NOMEN_BIN, 'import', store, await peopleFile(size)],
      async check(tally, output): Promise<void> {
        await run({ args: [NOMEN_BIN, 'export', store] }, output);
        await readEntries(tally, output);
      },
      clear: () => remove(dirname(store)),
    };
  });
}

export function nomenExport(name: string, size: number): Contestant {
  return command(name, async () => ({
    args: [NOMEN_BIN, 'export', await peopleStore(size)],
    check: readEntries,
  }));
}

/** A store indexes every attribute, so slapadd has an equality index on each. */
export function slapadd(name: string, size: number): Contestant {
  return command(name, async () => {
    const server = await prepareOpenLdap({ suffix: SUFFIX, ldif: '', indexes: [`${IDS.join()} eq`] });
    return {
      program: await tool('slapadd'),
      args: ['-q', '-f', server.configFile, '-l', await peopleFile(size)],
      async check(tally, output): Promise<void> {
        await run({ program: await tool('slapcat'), args: ['-f', server.configFile] }, output);
        await readEntries(tally, output);
      },
      clear: () => remove(server.directory),
    };
  });
}

/** A Node program, which counts once if its output is what `expected` matches. */
export function printing(name: string, args: readonly string[], expected: RegExp): Contestant {
  return command(name, () => ({
    args,
    check: (tally, output) => tally.count(expected.test(readFileSync(output, 'utf8')) ? 1 : 0),
  }));
}
