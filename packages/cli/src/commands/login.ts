import { EXIT, Failure } from '../failure.js';
import type { TargetFlags } from '../flags.js';
import { safe } from '../output/messages.js';
import { write } from '../output/print.js';
import { withTarget } from '../target/open.js';
import { passwordOf } from '../target/password.js';

export function login(text: string, name: string | undefined, flags: TargetFlags): Promise<void> {
  // The password is the one to check, so the target itself is opened without it.
  const { bindDn, password: _password, passwordFile: _file, askPassword: _ask, ...anonymous } = flags;
  const account = name ?? bindDn;
  if (!account || (name !== undefined && bindDn !== undefined)) {
    throw new Failure(EXIT.usage, 'Say whose password to check, once: as the second argument, or with -D.');
  }
  return withTarget(text, anonymous, 'read', async (target) => {
    // user@realm and DOMAIN\user are not names, and go to a server as they are.
    const isName = target.syntax === 'path' || account.includes('=');
    const who = isName ? target.fullName(account).toString() : account;
    await target.context.authenticate(
      isName ? target.resolve(account) : account,
      await passwordOf(who, flags),
    );
    await write(`Logged in as ${safe(who)}\n`);
  });
}
