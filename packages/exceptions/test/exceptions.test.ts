import { inspect } from 'node:util';
import * as exported from '@nomen/exceptions';
import { CompositeName, InvalidNameException, LdapName } from '@nomen/names';
import { describe, expect, test, vi } from 'vitest';

const all = { ...exported };
const { NamingException, NameNotFoundException, AuthenticationException, CannotProceedException } = all;

/** Each class, its code, and its parent unless that is NamingException. Programs rely on these for good. */
const FAMILY = `AttributeInUse ATTRIBUTE_IN_USE
AttributeModification ATTRIBUTE_MODIFICATION
Authentication AUTHENTICATION NamingSecurity
AuthenticationNotSupported AUTHENTICATION_NOT_SUPPORTED NamingSecurity
CannotProceed CANNOT_PROCEED
Communication COMMUNICATION
Configuration CONFIGURATION
ContextNotEmpty CONTEXT_NOT_EMPTY
InsufficientResources INSUFFICIENT_RESOURCES
InterruptedNaming INTERRUPTED_NAMING
InvalidAttributeIdentifier INVALID_ATTRIBUTE_IDENTIFIER
InvalidAttributes INVALID_ATTRIBUTES
InvalidAttributeValue INVALID_ATTRIBUTE_VALUE
InvalidName INVALID_NAME
InvalidSearchControls INVALID_SEARCH_CONTROLS
InvalidSearchFilter INVALID_SEARCH_FILTER
LdapReferral LDAP_REFERRAL Referral
LimitExceeded LIMIT_EXCEEDED
Link LINK
LinkLoop LINK_LOOP Link
MalformedLink MALFORMED_LINK Link
NameAlreadyBound NAME_ALREADY_BOUND
NameNotFound NAME_NOT_FOUND
NamingSecurity NAMING_SECURITY
NoInitialContext NO_INITIAL_CONTEXT
NoPermission NO_PERMISSION NamingSecurity
NoSuchAttribute NO_SUCH_ATTRIBUTE
NotContext NOT_CONTEXT
OperationNotSupported OPERATION_NOT_SUPPORTED
PartialResult PARTIAL_RESULT
Referral REFERRAL
SchemaViolation SCHEMA_VIOLATION
ServiceUnavailable SERVICE_UNAVAILABLE
SizeLimitExceeded SIZE_LIMIT_EXCEEDED LimitExceeded
TimeLimitExceeded TIME_LIMIT_EXCEEDED LimitExceeded`
  .split('\n')
  .map((line) => line.split(' '));

vi.resetModules();
const otherCopy = await import('@nomen/exceptions');
const throughJSON = (exception) => NamingException.fromJSON(JSON.parse(JSON.stringify(exception)));

test('the package holds NamingException and its 35 subclasses', () => {
  expect(Object.keys(all).sort()).toEqual(
    ['Naming', ...FAMILY.map(([name]) => name)].map((name) => `${name}Exception`).sort(),
  );
  expect(all.InvalidNameException).toBe(InvalidNameException);
  expect(otherCopy.NamingException).not.toBe(NamingException);
});

test.each(FAMILY.map(([name, code, parent = 'Naming']) => [`${name}Exception`, code, `${parent}Exception`]))(
  '%s has the code %s and the parent %s, in any installed copy and through JSON',
  (name, code, parent) => {
    const cause = new Error('why');
    const exception = new otherCopy[name]('what', { cause });
    expect(exception).toMatchObject({ name, code, message: 'what', cause, outcomeUnknown: false });
    expect(exception.stack).toMatch(new RegExp(`^${name}: what\n`));
    expect(new Set(Object.keys(all).filter((each) => exception instanceof all[each]))).toEqual(
      new Set([name, parent, 'NamingException']),
    );
    expect(throughJSON(exception).constructor).toBe(all[name]);
    expect(throughJSON(exception).toJSON()).toEqual(exception.toJSON());
  },
);

describe('a NamingException', () => {
  test('starts with nothing set', () => {
    const e = new NamingException();
    expect([
      e.getExplanation(),
      e.getResolvedName(),
      e.getRemainingName(),
      e.getResolvedObj(),
      e.getCause(),
    ]).toEqual(Array(5).fill(undefined));
    expect([`${e}`, throughJSON(e).toJSON()]).toEqual([
      'NamingException',
      { name: 'NamingException', code: 'NAMING' },
    ]);
    e.message = 'later';
    expect(e.getExplanation()).toBe('later');
  });

  test('copies its names, and holds a DN as one component', () => {
    const [e, name] = [new NamingException(), new CompositeName('a/b')];
    e.setResolvedName(name);
    e.appendRemainingName(null);
    e.appendRemainingComponent(undefined);
    expect(e.getRemainingName()).toBeUndefined();
    e.appendRemainingName(name);
    e.appendRemainingComponent('c/d');
    e.appendRemainingName(new LdapName('cn=e,o=f'));
    name.remove(0);
    expect([[...e.getResolvedName()], [...e.getRemainingName()], [...name]]).toEqual([
      ['a', 'b'],
      ['a', 'b', 'c/d', 'cn=e,o=f'],
      ['b'],
    ]);
    e.setRemainingName(null);
    expect(e.getRemainingName()).toBeUndefined();
    expect(() => e.setResolvedName('a/b')).toThrow(TypeError);
  });

  test('has one field for cause and root cause, which is never itself', () => {
    const [e, first, second] = [new NamingException(), new Error('1'), new Error('2')];
    expect(() => e.initCause(e)).toThrow(TypeError);
    expect(e.initCause(first).getRootCause()).toBe(first);
    expect(() => e.initCause(second)).toThrow(TypeError);
    e.setRootCause(second);
    e.setRootCause(e);
    expect([e.cause, e.getCause()]).toEqual([second, second]);
    expect(() => new NamingException('', { cause: first }).initCause(second)).toThrow(TypeError);
  });

  test('prints its cause and remaining name, and with detail its resolved object', () => {
    const e = new NameNotFoundException('gone', { cause: new Error('why') });
    e.setRemainingName(new CompositeName('a/b'));
    e.setResolvedObj(42);
    expect(`${e}`).toBe("NameNotFoundException: gone [Root exception is Error: why]; remaining name 'a/b'");
    expect(e.toString(true)).toBe(`${e}; resolved object 42`);
    expect(inspect(e)).toMatch(/code: 'NAME_NOT_FOUND',\s+remainingName: CompositeName\(a\/b\)/);
    e.setResolvedObj(Object.create(null));
    expect(e.toString(true)).toContain('[object Object]');
  });

  test('keeps its names, outcome and chain of causes through JSON', () => {
    const socket = Object.assign(new Error('reset'), { code: 'ECONNRESET' });
    const e = new NamingException('a', { cause: new all.CommunicationException('b', { cause: socket }) });
    e.setResolvedName(new CompositeName('"x/y"/z'));
    e.outcomeUnknown = true;
    const copy = throughJSON(e);
    expect([copy.getResolvedName().getAll(), copy.outcomeUnknown, copy.cause.cause.code]).toEqual([
      ['x/y', 'z'],
      true,
      'ECONNRESET',
    ]);
    expect(copy.cause).toBeInstanceOf(all.CommunicationException);
    expect(() => NamingException.fromJSON({})).toThrow(TypeError);
  });

  test('ends a cycle of causes', () => {
    const a = new NamingException('a');
    a.setRootCause(new NamingException('b', { cause: a }));
    expect([`${a}`, a.toJSON().cause.cause]).toEqual([
      'NamingException: a [Root exception is NamingException: b]',
      'NamingException: a',
    ]);
  });

  test("leaves a program's own subclass its ordinary instanceof", () => {
    class Mine extends NameNotFoundException {}
    expect([
      new Mine() instanceof NameNotFoundException,
      new NameNotFoundException() instanceof Mine,
      new Mine() instanceof Mine,
    ]).toEqual([true, false, true]);
    expect(new Mine().code).toBe('NAME_NOT_FOUND');
  });
});

test('environments, contexts, resolved objects and modified values stay out of logs', () => {
  const environment = { credentials: 'hunter2' };
  const stopped = new CannotProceedException('x');
  stopped.setEnvironment(environment);
  stopped.setAltNameCtx(environment);
  stopped.setResolvedObj(environment);
  const refused = new all.AttributeModificationException('x');
  refused.setUnexecutedModifications([{ op: 'replace', id: 'userPassword', values: 'hunter2' }]);
  for (const e of [stopped, refused]) {
    expect(e.toString(true) + JSON.stringify(e) + inspect(e, { showHidden: true, depth: 5 })).not.toContain(
      'hunter2',
    );
  }
  expect([stopped.getEnvironment(), stopped.getAltNameCtx()]).toEqual([environment, environment]);
  expect(refused.getUnexecutedModifications()[0].values).toBe('hunter2');
  expect(`${refused}`).toContain('replace "userPassword"');
});

test("CannotProceedException copies a rename's new name", () => {
  const [e, name] = [new CannotProceedException(), new CompositeName('a/b')];
  e.setRemainingNewName(name);
  e.setAltName(name);
  name.remove(0);
  for (const each of [e, throughJSON(e)])
    expect([`${each.getRemainingNewName()}`, `${each.getAltName()}`]).toEqual(['a/b', 'b']);
});

test("LinkException says how far the link's target was resolved", () => {
  const e = new all.LinkLoopException('x');
  e.setLinkResolvedName(new CompositeName('a'));
  e.setLinkRemainingName(new CompositeName('b'));
  e.setLinkExplanation('why');
  e.setLinkResolvedObj(7);
  expect(e.toString(true)).toBe("LinkLoopException: x; Link Remaining Name: 'b'; Link Resolved Object: 7");
  const copy = throughJSON(e);
  expect([
    `${copy.getLinkResolvedName()}`,
    `${copy.getLinkRemainingName()}`,
    copy.getLinkExplanation(),
  ]).toEqual(['a', 'b', 'why']);
});

test('AuthenticationException has a reason', () => {
  expect(new AuthenticationException().reason).toBe('invalid-credentials');
  expect(throughJSON(new AuthenticationException('x', { reason: 'account-locked' })).reason).toBe(
    'account-locked',
  );
});

test('a referral opens its current URL until that is skipped', async () => {
  const e = new all.LdapReferralException('x', { urls: ['ldap://a.test', 'ldap://b.test'] });
  await expect(e.getReferralContext()).rejects.toThrow(all.OperationNotSupportedException);
  e.setContextOpener(async (...args) => args);
  expect(await e.getReferralContext()).toEqual(['ldap://a.test', undefined]);
  e.retryReferral();
  expect(await e.getReferralContext({ principal: 'p' })).toEqual(['ldap://a.test', { principal: 'p' }]);
  expect([e.skipReferral(), e.getReferralInfo(), e.skipReferral(), e.getReferralInfo()]).toEqual([
    true,
    'ldap://b.test',
    false,
    undefined,
  ]);
  await expect(e.getReferralContext()).rejects.toThrow(/no URL left/);
  expect(throughJSON(e).urls).toEqual(e.urls);
});
