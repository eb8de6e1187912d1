import type { FilterNode } from '@nomen/context';
import { NameNotFoundException } from '@nomen/exceptions';
import type { Connection } from '../connection/connection.js';
import { Code, resultError } from '../results.js';
import { Pager } from '../search/pager.js';
import type { WireEntry } from '../wire/entry.js';
import { ANY_ENTRY } from '../wire/filter.js';
import type { SearchRequest } from '../wire/requests.js';
import { CONTENT, ID_ATTRIBUTES, idValue, type Mark, markOf, serverId, VERSION } from './marks.js';

const IDS_AT_ONCE = 100;

/** What listeners ask of the very server that their notices come from. */
export class Reader {
  readonly connection: Connection;
  /** The DN below which an entry that has moved is looked for. */
  readonly top: string;
  /** The attribute that holds this server's entry ids, if the account can read one. */
  readonly idAttribute: string | undefined;
  /** Whether entries have an `entryCSN`, which shows a change without their content being read. */
  readonly hasVersions: boolean;
  readonly #pageSize: number;
  /** A connection runs one paged search at a time. */
  #lastScan: Promise<unknown> = Promise.resolve();

  constructor(connection: Connection, top: string, sample: WireEntry | undefined, pageSize: number) {
    this.connection = connection;
    this.top = top;
    this.idAttribute = ID_ATTRIBUTES.find((id) => sample?.has(id));
    this.hasVersions = sample?.has(VERSION) === true;
    this.#pageSize = pageSize;
  }

  /** The marks of all that a search finds, by id, and none if its base is missing. It reads the content too if `whole`. */
  scan(
    search: Pick<SearchRequest, 'dn' | 'scope' | 'filter'>,
    whole: boolean,
    onBatch: () => void,
  ): Promise<Map<string, Mark>> {
    const request: SearchRequest = {
      op: 'search',
      ...search,
      attributes: whole ? CONTENT : [...ID_ATTRIBUTES, VERSION],
    };
    const scan = async (): Promise<Map<string, Mark>> => {
      const marks = new Map<string, Mark>();
      for await (const batch of new Pager(this.connection, request, { pageSize: this.#pageSize })) {
        onBatch();
        for (const entry of batch) {
          const mark = markOf(entry, whole);
          marks.set(mark.id, mark);
        }
      }
      return marks;
    };
    // 389 DS answers a paged search of a missing base with success, so no caller can rely on the error.
    const result = this.#lastScan.then(scan).catch((error: unknown): Map<string, Mark> => {
      if (error instanceof NameNotFoundException) return new Map();
      throw error;
    });
    this.#lastScan = result.then(
      (): void => undefined,
      (): void => undefined,
    );
    return result;
  }

  /** The first few entries that a search finds, and none if its base is missing. */
  async find(
    dn: string,
    scope: number,
    filter: FilterNode,
    attributes: readonly string[],
    sizeLimit?: number,
  ): Promise<readonly WireEntry[]> {
    const { response, entries } = await this.connection.request({
      op: 'search',
      dn,
      scope,
      filter,
      attributes,
      sizeLimit,
    });
    if (response.code === Code.SUCCESS || (sizeLimit && response.code === Code.SIZE_LIMIT_EXCEEDED))
      return entries;
    const error = resultError(response);
    if (error instanceof NameNotFoundException) return [];
    throw error;
  }

  async read(dn: string, attributes: readonly string[] = CONTENT): Promise<WireEntry | undefined> {
    return (await this.find(dn, 0, ANY_ENTRY, attributes))[0];
  }

  /** The entries that have these ids, wherever they are now. */
  async locate(ids: readonly string[], attributes: readonly string[] = ID_ATTRIBUTES): Promise<WireEntry[]> {
    const attribute = this.idAttribute;
    const found: WireEntry[] = [];
    for (let start = 0; attribute !== undefined && start < ids.length; start += IDS_AT_ONCE) {
      const filters = ids
        .slice(start, start + IDS_AT_ONCE)
        .map((id): FilterNode => ({ type: 'equal', attribute, value: idValue(attribute, id) }));
      found.push(...(await this.find(this.top, 2, { type: 'or', filters }, attributes)));
    }
    return found;
  }

  /** An entry as it is now: at the name where it was last seen, or wherever it has gone. */
  async current(id: string, dn: string): Promise<WireEntry | undefined> {
    const entry = await this.read(dn);
    return entry && (serverId(entry) ?? id) === id ? entry : (await this.locate([id], CONTENT))[0];
  }
}
