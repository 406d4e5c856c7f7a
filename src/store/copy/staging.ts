import type * as Api from '@duckdb/node-api';
import type * as Bindings from '@duckdb/node-bindings';
import { raw, type Sql } from 'sql-template-tag';
import { TimeSorter } from '../../analytics/player-events.js';
import { INLINE_BYTES, Vector, WORDS_PER_VALUE, type Batch, type VectorType } from './batch.js';

/** The number of rows in one of DuckDB's chunks. */
const CHUNK_ROWS = 2048;

export interface StagedRows {
  batches: readonly Batch[];
  /** The index of a column of times by which to sort each batch's rows. */
  sortBy?: number | undefined;
}

/** Lets a DuckDB statement select from in-memory batches, through a table function that fills DuckDB's vectors from them. */
export class Staging {
  private readonly staged = new Map<number, StagedRows>();
  private nextId = 0;
  private readonly sorter = new TimeSorter();
  /** Scratch space for one chunk of one column, with its rows in sorted order. */
  private readonly gathered = new Vector('VARCHAR', CHUNK_ROWS);
  /** Scratch space for that chunk's validity mask, which has a bit set for each row that is not NULL. */
  private readonly validity = new Int32Array(CHUNK_ROWS / 32);

  constructor(
    private readonly api: typeof Api,
    private readonly bindings: typeof Bindings,
  ) {}

  /** Creates the table function `staged`, to be registered once. DuckDB calls it on this thread, while a statement runs on another. */
  tableFunction(): Api.DuckDBTableFunction {
    const { api } = this;
    const typeOf = (type: VectorType): Api.DuckDBType =>
      type === 'DECIMAL' ? api.DECIMAL(18, 6) : api[type];
    return api.DuckDBTableFunction.create({
      name: 'staged',
      parameterTypes: [api.INTEGER],
      bindFunction: (info) => {
        const staged = this.staged.get(info.getParameter(0) as number)!;
        for (const [column, type] of columnsOf(staged.batches))
          info.addResultColumn(`c${column}`, typeOf(type));
        info.setBindData(staged);
      },
      initFunction: (info) => {
        info.setInitData(this.chunksOf(info.bindData as StagedRows));
      },
      mainFunction: (info, output) => {
        const next = (info.initData as ReturnType<Staging['chunksOf']>).next();
        if (next.done) output.rowCount = 0;
        else next.value(output);
      },
    });
  }

  /**
   * Makes some batches selectable while `work` runs. `work` gets the SQL for a table with the columns `c0`, `c1`..., and
   * the indexes of those columns. A column that has never had a value is left out.
   */
  async use<Result>(
    rows: StagedRows,
    work: (table: Sql, columns: number[]) => Promise<Result>,
  ): Promise<Result> {
    const id = (this.nextId = (this.nextId + 1) % 2 ** 31);
    this.staged.set(id, rows);
    try {
      return await work(raw(`staged(${id})`), [...columnsOf(rows.batches).keys()]);
    } finally {
      this.staged.delete(id);
      // DuckDB keeps `rows` until its statement is garbage-collected, so release the batches now.
      rows.batches = [];
    }
  }

  /** Yields, for each chunk of the staged rows, a function that writes that chunk into DuckDB's output. */
  private *chunksOf({ batches, sortBy }: StagedRows): Generator<(output: Api.DuckDBDataChunk) => void> {
    const columns = [...columnsOf(batches).keys()];
    for (const batch of batches) {
      const order = this.orderOf(batch, sortBy);
      for (let start = 0; start < batch.rows; start += CHUNK_ROWS)
        yield (output) => {
          const rows = order.subarray(start, start + CHUNK_ROWS);
          output.rowCount = rows.length;
          for (const [index, column] of columns.entries())
            this.fill(this.bindings.data_chunk_get_vector(output.chunk, index), batch, column, rows);
        };
    }
  }

  /** Returns a batch's row indexes, sorted by the column `sortBy` if there is one. */
  private orderOf({ rows, vectors }: Batch, sortBy: number | undefined): Int32Array {
    const order = new Float64Array(rows);
    for (let row = 0; row < rows; row++) order[row] = row;
    const times = sortBy === undefined ? undefined : vectors[sortBy]?.doubles.slice(0, rows);
    if (times) this.sorter.sort({ playerId: undefined, times, columns: [order], start: 0, end: rows });
    return new Int32Array(order);
  }

  /** Writes the given rows of one of a batch's columns into a DuckDB vector. */
  private fill(target: Bindings.Vector, batch: Batch, column: number, rows: Int32Array): void {
    const { bindings, gathered, validity } = this;
    const vector = batch.vectors[column];
    validity.fill(0);
    if (vector) {
      const long = gather(vector, rows, gathered.words, validity);
      const bytes = 4 * WORDS_PER_VALUE[vector.type] * rows.length;
      bindings.copy_data_to_vector(target, 0, gathered.words.buffer as ArrayBuffer, 0, bytes);
      const { buffer, byteOffset } = batch.longTexts;
      for (const index of long) {
        const word = 4 * rows[index]!;
        const text = new Uint8Array(buffer, byteOffset + vector.words[word + 1]!, vector.words[word]);
        bindings.vector_assign_string_element_len(target, index, text);
      }
    }
    bindings.vector_ensure_validity_writable(target);
    bindings.copy_data_to_vector_validity(target, 0, validity.buffer, 0, 8 * Math.ceil(rows.length / 64));
  }
}

/** Returns the type of each column that any of the batches has, by column index. */
function columnsOf(batches: readonly Batch[]): Map<number, VectorType> {
  const columns = new Map<number, VectorType>();
  for (const { vectors } of batches)
    vectors.forEach((vector, column) => vector && columns.set(column, vector.type));
  return columns;
}

/**
 * Copies the given rows' values into `into`, and sets their bits in `validity`. Strings that are too long to be inline
 * are left empty, and their indexes are returned for the caller to fill in.
 */
function gather(
  { type, words, isSet }: Vector,
  rows: Int32Array,
  into: Int32Array,
  validity: Int32Array,
): number[] {
  const width = WORDS_PER_VALUE[type];
  const long: number[] = [];
  for (let index = 0, to = 0; index < rows.length; index++) {
    const row = rows[index]!;
    validity[index >> 5]! |= isSet[row]! << (index & 31);
    const isLong = width === WORDS_PER_VALUE.VARCHAR && words[width * row]! > INLINE_BYTES;
    if (isLong) long.push(index);
    for (let word = 0; word < width; word++) into[to++] = isLong ? 0 : words[width * row + word]!;
  }
  return long;
}
