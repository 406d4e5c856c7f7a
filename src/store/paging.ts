import sql, { join, raw, type Sql } from 'sql-template-tag';
import { InputError, LimitError } from '../errors.js';

export const MAX_PAGE_SIZE = 1000;

export interface PageRequest {
  first: number;
  after?: string | null;
}

export interface Page<Node> {
  nodes: Node[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

type KeyType = 'text' | 'bigint' | 'timestamptz';

/** A total order on rows. A cursor is a row's place in it, so rows that arrive later shift no page. */
export interface Order<Node> {
  direction: 'ASC' | 'DESC';
  keys: readonly { column: string; type: KeyType; of: (node: Node) => string | number | Date }[];
}

export interface Pager<Node> {
  /** The condition that rows after the cursor meet. */
  after: Sql;
  /** `ORDER BY ... LIMIT ...` */
  orderAndLimit: Sql;
  toPage(rows: Node[]): Page<Node>;
}

export function checkPageSize(first: number): void {
  if (first < 0) throw new InputError(`first must be 0 or more, but is ${first}.`);
  if (first > MAX_PAGE_SIZE) {
    throw new LimitError(
      `A page holds ${MAX_PAGE_SIZE} items at most, but first is ${first}. Page with after.`,
    );
  }
}

export function pager<Node>(order: Order<Node>, { first, after }: PageRequest): Pager<Node> {
  checkPageSize(first);
  const columns = order.keys.map((key) => key.column);
  const beyond = raw(`(${columns.join(', ')}) ${order.direction === 'ASC' ? '>' : '<'}`);
  const sorting = raw(columns.map((column) => `${column} ${order.direction}`).join(', '));

  return {
    after: after == null ? sql`true` : sql`${beyond} (${join(readCursor(after, order))})`,
    orderAndLimit: sql`ORDER BY ${sorting} LIMIT ${first + 1}`,
    toPage(rows) {
      const nodes = rows.slice(0, first);
      const last = nodes.at(-1);
      const place = last && JSON.stringify(order.keys.map((key) => key.of(last)));
      const endCursor = place ? Buffer.from(place).toString('base64url') : null;
      return { nodes, pageInfo: { hasNextPage: rows.length > first, endCursor } };
    },
  };
}

const BY_PLACE: Order<number> = {
  direction: 'ASC',
  keys: [{ column: 'place', type: 'bigint', of: (place) => place }],
};

/** For rows that are computed anew for each page. A cursor is how many came before. */
export function placePager({ first, after }: PageRequest): {
  limit: Sql;
  toPage<Node>(rows: Node[]): Page<Node>;
} {
  const places = pager(BY_PLACE, { first });
  const skipped = after == null ? 0 : Math.max(0, Number(readCursor(after, BY_PLACE)[0]!.values[0]));
  return {
    limit: sql`LIMIT ${first + 1} OFFSET ${skipped}`,
    toPage: (rows) => ({
      nodes: rows.slice(0, first),
      pageInfo: places.toPage(rows.map((_, index) => skipped + index + 1)).pageInfo,
    }),
  };
}

const FITS: Record<KeyType, (value: unknown) => boolean> = {
  text: (value) => typeof value === 'string',
  bigint: Number.isSafeInteger,
  timestamptz: (value) =>
    typeof value === 'string' && /^[12]/.test(value) && new Date(value).toJSON() === value,
};

function readCursor<Node>(cursor: string, { keys }: Order<Node>): Sql[] {
  let values: unknown[] = [];
  try {
    const parsed: unknown = JSON.parse(Buffer.from(cursor, 'base64url').toString());
    if (Array.isArray(parsed)) values = parsed;
  } catch {
    // Reported below, with every other way in which a cursor can be wrong.
  }
  if (values.length !== keys.length || !keys.every((key, index) => FITS[key.type](values[index]))) {
    throw new InputError("after is not a cursor of this list. Pass an earlier page's pageInfo.endCursor.");
  }
  return keys.map((key, index) => sql`${values[index]}::${raw(key.type)}`);
}

/** Splits the rows of a query that paged several players' lists at once. */
export function pagesByPlayer<Node extends { playerId: string }>(
  playerIds: readonly string[],
  rows: Node[],
  paging: Pager<Node>,
): Page<Node>[] {
  const lists = new Map(playerIds.map((playerId): [string, Node[]] => [playerId, []]));
  for (const row of rows) lists.get(row.playerId)?.push(row);
  return playerIds.map((playerId) => paging.toPage(lists.get(playerId) ?? []));
}
