import { execFile } from 'node:child_process';
import { fileURLToPath } from 'node:url';
import { promisify } from 'node:util';
import { expect, it } from 'vitest';

it.each([
  [
    'tour',
    [
      "jdbc/orders = { host: 'db1', port: 5432 }",
      'staff/uid=zoe,ou=People: zoe@example.test',
      'ada is logged in',
      "is now { host: 'db2'",
    ],
  ],
  ['object-factory', ['mail to ada goes by way of smtp.example.test']],
  ['state-factory', ['Library', "Printer { room: 'Library' }"]],
  ['federation', ['bo@example.test\nzoe@example.test\nNoPermissionException']],
  ['live-reload', ['log/level is info\nlog/level is now debug']],
])('the %s example runs, prints its results and exits by itself', async (name, parts) => {
  const program = fileURLToPath(new URL(`../dist/${name}.js`, import.meta.url));
  const { stdout, stderr } = await promisify(execFile)(process.execPath, [program], {
    env: { ...process.env, FORCE_COLOR: '0', NO_COLOR: undefined },
  });
  for (const part of parts) expect(stdout).toContain(part);
  expect(stderr).toBe('');
});
