/** One place to connect to. */
export interface Server {
  /** Scheme, host and port, for messages and as a key. */
  readonly url: string;
  /** A name or an address, without brackets. */
  readonly host: string;
  readonly port: number;
  /** Whether TLS starts with the first byte. */
  readonly ldaps: boolean;
  /** The domain whose SRV records gave this server, if the program did not name it. */
  readonly domain?: string | undefined;
}

export function serverAt(ldaps: boolean, host: string, port: number, domain?: string): Server {
  const url = `${ldaps ? 'ldaps' : 'ldap'}://${host.includes(':') ? `[${host}]` : host}:${port}`;
  return { url, host, port, ldaps, domain };
}
