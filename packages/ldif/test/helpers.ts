import { readFileSync } from 'node:fs';
import { matching } from '@nomen/context';
import { type LdifRecord, parseLdif, type ReadOptions } from '@nomen/ldif';

export const directory = new URL('../../../tooling/fixtures/directory/', import.meta.url);
export const fixture = (name: string) => readFileSync(new URL(name, directory));

/** A record as plain data, without its line. */
export function plain({ line: _line, name, ...rest }: LdifRecord) {
  return {
    ...rest,
    name: name.toString(),
    ...('attributes' in rest && {
      attributes: Object.fromEntries([...rest.attributes].map((a) => [a.getID(), a.getAll()])),
    }),
    ...('newRdn' in rest && { newRdn: rest.newRdn.toString(), newSuperior: rest.newSuperior?.toString() }),
  };
}

export const read = (input: string | Uint8Array, options?: ReadOptions) =>
  parseLdif(input, options).map(plain);

/** Entries in a form that ignores their order and how names are spelt. */
export function contents(records: LdifRecord[]) {
  return Object.fromEntries(
    records.map((record) => [
      matching.dnKey(record.name),
      'attributes' in record &&
        Object.fromEntries(
          [...record.attributes].map((a) => [
            a.getID().toLowerCase(),
            a.getAll().map((value) => matching.valueKey(a.getID(), value) ?? value),
          ]),
        ),
    ]),
  );
}

export function* chunks(bytes: Uint8Array, size: number) {
  for (let at = 0; at < bytes.length; at += size) yield bytes.subarray(at, at + size);
}
