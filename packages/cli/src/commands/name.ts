import { CompositeName, filter, LdapName, Rdn } from '@nomen/naming';
import { EXIT, Failure } from '../failure.js';
import type { Format } from '../flags.js';
import { safe, UNSAFE } from '../output/messages.js';
import { print, write } from '../output/print.js';
import { rowLayout } from '../output/rows.js';

interface NameFlags {
  readonly escape?: boolean;
  readonly syntax?: 'dn' | 'path' | 'filter';
  readonly format: Exclude<Format, 'ldif'>;
}

/** DNs and filters can write any byte as a backslash and two digits, so these stay exact and still harmless. */
function hexEscaped(text: string): string {
  return text.replace(UNSAFE, (character) => Buffer.from(character).toString('hex').replace(/../g, '\\$&'));
}

function escaped(text: string, syntax: NameFlags['syntax']): string {
  if (syntax === 'path') return safe(new CompositeName().add(text).toString());
  if (syntax === 'filter') return hexEscaped(filter`(a=${text})`.toString().slice('(a='.length, -1));
  return hexEscaped(Rdn.escapeValue(text));
}

export async function name(text: string, flags: NameFlags): Promise<void> {
  if (flags.escape) return write(`${escaped(text, flags.syntax)}\n`);
  const syntax = flags.syntax ?? (text.includes('=') ? 'dn' : 'path');
  if (syntax === 'filter')
    throw new Failure(EXIT.usage, 'A filter is not a name. To escape a value for one, add --escape.');
  if (syntax === 'path') {
    const rows = new CompositeName(text).getAll().map((component) => [component]);
    await print(rows, await rowLayout(flags.format, ['component']));
    return;
  }
  const rows = new LdapName(text)
    .getRdns()
    .toReversed()
    .flatMap((rdn) =>
      rdn
        .getPairs()
        .map(({ type, value }) => [
          rdn.toString(),
          type,
          typeof value === 'string' ? value : Rdn.escapeValue(value),
        ]),
    );
  await print(rows, await rowLayout(flags.format, ['rdn', 'type', 'value']));
}
