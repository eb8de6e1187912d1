/** What Active Directory gives an entry by itself, in lower case. It refuses to have most of them removed. */
export const SYSTEM_ATTRIBUTES: ReadonlySet<string> = new Set(
  `accountExpires badPasswordTime badPwdCount codePage countryCode directReports distinguishedName
  dSCorePropagationData groupType instanceType isCriticalSystemObject lastLogoff lastLogon lastLogonTimestamp
  lockoutTime logonCount managedObjects memberOf name objectCategory objectGUID objectSid primaryGroupID pwdLastSet
  sAMAccountName sAMAccountType showInAdvancedViewOnly systemFlags userAccountControl uSNChanged uSNCreated
  whenChanged whenCreated`
    .toLowerCase()
    .split(/\s+/),
);
