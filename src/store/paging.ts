import sql, { join, raw, type Sql } from 'sql-template-tag';
import { InputError, LimitError } from '../errors.js';

export const MAX_PAGE_SIZE = 1000;
/** The largest page of `offsetPager`. It is large since each page costs a whole query, and a group is small. */
export const MAX_GROUPS = 10_000;

/** Asks for the `first` items of a list that come after the cursor `after`. */
export interface PageRequest {
  first: number;
  after?: string | null;
}

export interface Page<Node> {
  nodes: Node[];
  pageInfo: { hasNextPage: boolean; endCursor: string | null };
}

type KeyType = 'text' | 'bigint' | 'timestamptz';

/** A total order on rows, for keyset paging. A cursor holds a row's key values, so rows that arrive later shift no page. */
export interface Order<Node> {
  direction: 'ASC' | 'DESC';
  keys: readonly (CursorKey<Node> & { column: string })[];
}

/** One key of a sort order: its SQL type, and how to read its value from a row. */
export interface CursorKey<Node> {
  type: KeyType;
  of: (node: Node) => string | number | Date;
}

/** The SQL fragments that select one page, and the means to turn the selected rows into that page. */
export interface Pager<Node> {
  /** The WHERE condition that keeps the rows after the cursor. */
  after: Sql;
  /** The cursor's value for each key, for a read that takes no SQL. Empty on the first page. */
  cursor: unknown[];
  /** `ORDER BY ... LIMIT ...`. It fetches one extra row, which tells `toPage` whether there is a next page. */
  orderAndLimit: Sql;
  toPage(rows: Node[]): Page<Node>;
}

export function checkPageSize(first: number, max = MAX_PAGE_SIZE): void {
  if (first < 0) throw new InputError(`first must be 0 or more, but is ${first}.`);
  if (first > max) {
    throw new LimitError(`A page holds ${max} items at most, but first is ${first}. Page with after.`);
  }
}

/** Builds a keyset pager for one request. Throws if the page size or the cursor is invalid. */
export function pager<Node>(order: Order<Node>, { first, after }: PageRequest): Pager<Node> {
  checkPageSize(first);
  const columns = order.keys.map((key) => key.column);
  const beyond = raw(`(${columns.join(', ')}) ${order.direction === 'ASC' ? '>' : '<'}`);
  const sorting = raw(columns.map((column) => `${column} ${order.direction}`).join(', '));
  const cursor = after == null ? [] : readCursor(after, order.keys);

  return {
    cursor,
    after:
      after == null
        ? sql`true`
        : sql`${beyond} (${join(cursor.map((value, index) => sql`${value}::${raw(order.keys[index]!.type)}`))})`,
    orderAndLimit: sql`ORDER BY ${sorting} LIMIT ${first + 1}`,
    toPage: (rows) => firstPage(rows, order.keys, first),
  };
}

function firstPage<Node>(rows: Node[], keys: readonly CursorKey<Node>[], first: number): Page<Node> {
  const nodes = rows.slice(0, first);
  const last = nodes.at(-1);
  const endCursor = last ? cursorOf(keys.map((key) => key.of(last))) : null;
  return { nodes, pageInfo: { hasNextPage: rows.length > first, endCursor } };
}

/** Sorts and pages a list that is in memory, in ascending order of its keys. Text sorts by byte. */
export function pageOfList<Node>(
  rows: Node[],
  keys: readonly CursorKey<Node>[],
  { first, after }: PageRequest,
): Page<Node> {
  checkPageSize(first);
  const sortable = (value: unknown): Buffer | number =>
    typeof value === 'string' ? Buffer.from(value) : Number(value);
  const compare = (a: (Buffer | number)[], b: (Buffer | number)[]): number =>
    a
      .map((value, index) =>
        typeof value === 'number' ? value - (b[index] as number) : value.compare(b[index] as Buffer),
      )
      .find(Boolean) ?? 0;
  const cursor = after == null ? null : readCursor(after, keys).map(sortable);
  const rest = rows
    .map((row) => ({ row, position: keys.map((key) => sortable(key.of(row))) }))
    .filter(({ position }) => !cursor || compare(position, cursor) > 0)
    .sort((a, b) => compare(a.position, b.position));
  return firstPage(
    rest.map(({ row }) => row),
    keys,
    first,
  );
}

const OFFSET_KEYS: CursorKey<number>[] = [{ type: 'bigint', of: (position) => position }];

/** Builds a pager for rows that are computed anew for each page, such as groups. Its cursor is the number of rows to skip. */
export function offsetPager({ first, after }: PageRequest): {
  /** `LIMIT ... OFFSET ...`. It fetches one extra row, which tells `toPage` whether there is a next page. */
  limit: Sql;
  /** The same offset and limit as numbers, for an `aggregate` read. */
  slice: { offset: number; limit: number };
  /** The offset plus the limit: how many rows from the start of the list this page needs. */
  end: number;
  toPage<Node>(rows: Node[]): Page<Node>;
} {
  checkPageSize(first, MAX_GROUPS);
  const skipped = after == null ? 0 : Math.max(0, Number(readCursor(after, OFFSET_KEYS)[0]));
  return {
    limit: sql`LIMIT ${first + 1} OFFSET ${skipped}`,
    slice: { offset: skipped, limit: first + 1 },
    end: skipped + first + 1,
    toPage: (rows) => ({
      nodes: rows.slice(0, first),
      pageInfo: {
        hasNextPage: rows.length > first,
        endCursor:
          Math.min(first, rows.length) > 0 ? cursorOf([skipped + Math.min(first, rows.length)]) : null,
      },
    }),
  };
}

function cursorOf(position: unknown[]): string {
  return Buffer.from(JSON.stringify(position)).toString('base64url');
}

/** For each type of key, checks that a value from a client's cursor has that type. */
const IS_VALID_KEY: Record<KeyType, (value: unknown) => boolean> = {
  text: (value) => typeof value === 'string',
  bigint: Number.isSafeInteger,
  timestamptz: (value) =>
    typeof value === 'string' && /^[12]/.test(value) && new Date(value).toJSON() === value,
};

/** Decodes a cursor, which is a JSON array in base64url, into one value for each key. Throws if it doesn't fit the keys. */
function readCursor<Node>(cursor: string, keys: readonly CursorKey<Node>[]): unknown[] {
  let values: unknown[] = [];
  try {
    const parsed: unknown = JSON.parse(Buffer.from(cursor, 'base64url').toString());
    if (Array.isArray(parsed)) values = parsed;
  } catch {
    // Reported below, with every other way in which a cursor can be wrong.
  }
  if (values.length !== keys.length || !keys.every((key, index) => IS_VALID_KEY[key.type](values[index]))) {
    throw new InputError("after is not a cursor of this list. Pass an earlier page's pageInfo.endCursor.");
  }
  return values;
}

/** Splits the rows of a query that paged several players' or clans' lists at once, by `field`, into one page for each key. */
export function pagesBy<Field extends string, Node extends Record<Field, string | null>>(
  field: Field,
  keys: readonly string[],
  rows: Node[],
  paging: Pager<Node>,
): Page<Node>[] {
  const lists = new Map<string | null, Node[]>(keys.map((key) => [key, []]));
  for (const row of rows) lists.get(row[field])?.push(row);
  return keys.map((key) => paging.toPage(lists.get(key) ?? []));
}
