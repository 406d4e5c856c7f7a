import type { Game } from '../entities/game.js';
import type { Db } from '../store/database.js';
import { EXPOSURE_EVENTS } from '../store/write/exposure-writer.js';
import { rejectionWriter } from '../store/write/rejection-writer.js';
import { Staging } from '../store/write/staging.js';
import type { Writer } from '../store/write/writer.js';
import { FormattedIds, type Identified } from './formatted-ids.js';
import { PlayerHistory } from './history/player-history.js';
import { Purchases } from './history/purchases.js';
import type { RecordBatch } from './outcomes.js';
import type { RecordSink } from './read-paths.js';
import type { RejectionRecord } from './records.js';
import type { Vendor, VendorMessage } from './vendors/vendor.js';

/** An event, a battle, a player, a clan, a rate or a cost. */
export interface ImportedRecord extends Identified {
  name?: string | null;
  occurredAt?: Date;
  playedAt?: Date;
}

/** Everything that an import has read, held in temporary tables until it is stored. */
export class StagedImport implements RecordSink<ImportedRecord> {
  readonly purchases = new Purchases();
  /** The vendors whose exports were read as plain tables. */
  readonly plainlyRead = new Set<Vendor>();
  hasExposures = false;
  private readonly formattedIds = new FormattedIds();
  private earliest = Infinity;
  private latest = -Infinity;

  private constructor(
    readonly records: Staging<ImportedRecord>,
    readonly rejections: Staging<RejectionRecord>,
    readonly history: PlayerHistory,
  ) {}

  /** Runs `work` with nothing staged. `db` must keep its connection. */
  static use<Result>(
    db: Db,
    writer: Writer<ImportedRecord>,
    work: (staged: StagedImport) => Promise<Result>,
  ): Promise<Result> {
    return Staging.use(db, writer, (records) =>
      Staging.use(db, rejectionWriter, (rejections) =>
        PlayerHistory.use(db, (history) => work(new StagedImport(records, rejections, history))),
      ),
    );
  }

  /** Whether there is nothing to store, besides rejections. */
  get isEmpty(): boolean {
    return this.records.size + this.history.links.size === 0;
  }

  /** The times of the first and last events or battles, if there are any. */
  get span(): { earliest: Date; latest: Date } | undefined {
    const { earliest, latest } = this;
    return earliest <= latest ? { earliest: new Date(earliest), latest: new Date(latest) } : undefined;
  }

  /** Takes what a row of a vendor's export says besides its event. */
  observe(message: VendorMessage): void {
    this.history.observe(message);
    if (message.revenue) this.purchases.observe(message.revenue);
  }

  async add({ records, rejections }: RecordBatch<ImportedRecord>, file: number): Promise<void> {
    this.formattedIds.observe(records);
    for (const record of records) {
      const time = (record.occurredAt ?? record.playedAt)?.getTime() ?? NaN;
      if (time < this.earliest) this.earliest = time;
      if (time > this.latest) this.latest = time;
      if (record.occurredAt && EXPOSURE_EVENTS.includes(record.name!)) this.hasExposures = true;
    }
    await this.records.add(records, file);
    await this.rejections.add(rejections, file);
    if (this.history.isFull) await this.history.stage(file);
  }

  async end(file: number, outcome: 'keep' | 'discard'): Promise<void> {
    await this.history.stage(file);
    if (outcome === 'keep') return;
    for (const staging of [this.records, this.rejections, this.history.links, this.history.traits])
      await staging.discard(file);
  }

  /** Removes a spreadsheet's formatting from the players' ids, or throws if they are a vendor's. */
  async restoreIds(game: Game | null, warn: (warning: string) => void): Promise<void> {
    if (this.history.links.size > 0) this.formattedIds.refuse();
    await this.formattedIds.restore(this.records, game?.id ?? null, warn);
  }
}
