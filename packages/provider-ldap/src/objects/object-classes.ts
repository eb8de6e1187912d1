import type { AttributeValue, LdapName } from '@nomen/names';

const REFERENCE_CLASSES: readonly string[] = ['javaObject', 'javaNamingReference'];
const OBJECT_CLASS = /^java(?:Object|NamingReference|SerializedObject|MarshalledObject)$/i;

/** A structural class of the standard schemas that needs nothing but its naming attribute. */
const CLASS_BY_RDN_TYPE: ReadonlyMap<string, string> = new Map([
  ['ou', 'organizationalUnit'],
  ['o', 'organization'],
  ['dc', 'domain'],
  ['c', 'country'],
  ['l', 'locality'],
  ['uid', 'account'],
]);

/** The classes of an entry whose caller gave none. `common` is the one for a `cn`. */
export function defaultClasses(name: LdapName, common: string): string[] {
  const type = name.isEmpty() ? '' : name.getRdn(name.size() - 1).getType();
  return ['top', CLASS_BY_RDN_TYPE.get(type.toLowerCase()) ?? common];
}

/** The classes, with those of RFC 2713 that a stored object needs in place of any they had. */
export function withObjectClasses(
  classes: readonly AttributeValue[],
  holdsObject: boolean,
): AttributeValue[] {
  const own = classes.filter((name) => typeof name !== 'string' || !OBJECT_CLASS.test(name));
  return holdsObject ? [...own, ...REFERENCE_CLASSES] : own;
}
