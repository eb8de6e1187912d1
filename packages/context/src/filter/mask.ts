const PASSWORD_ITEM =
  /((?:password|unicodePwd|2\.5\.4\.35|1\.2\.840\.113556\.1\.4\.90)(?![\w.])[^=()]{0,80}=)(?!\*\))[^)]*/gi;

/** Hides the values of password attributes in a filter's text, which need not be valid. */
export function maskPasswords(text: string): string {
  return text.replace(PASSWORD_ITEM, '$1[hidden]');
}
