// Settings reload when someone edits the file.
import { mkdtemp, rm, writeFile } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { InitialContext, registry } from '@nomen/naming';
import { fileProvider } from '@nomen/provider-file';

registry.use(fileProvider);

const folder: string = await mkdtemp(join(tmpdir(), 'nomen-'));
const file: string = join(folder, 'settings.json');
await writeFile(file, '{ "log": { "level": "info" } }');

const ctx: InitialContext = new InitialContext({ url: pathToFileURL(file).href });
console.log('log/level is', await ctx.lookup('log/level'));

const events = await ctx.watch('log');
await writeFile(file, '{ "log": { "level": "debug" } }');
for await (const event of events) {
  const binding = event.getNewBinding();
  console.log(`${binding?.getName()} is now`, binding?.getObject());
  break;
}

await ctx.close();
await rm(folder, { recursive: true });
