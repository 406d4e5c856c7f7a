import { Column, Entity, PrimaryColumn } from 'typeorm';

/** The `base` of rates that were imported without one, until the game has a reporting currency to take its place. */
export const PENDING_BASE = '';

/** One currency's rate on one day, as one import gave it. That of the latest finished import is in force. */
@Entity('exchange_rates')
export class ExchangeRate {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('text')
  currency!: string;

  /** The currency against which `currency` is quoted. */
  @PrimaryColumn('text')
  base!: string;

  @PrimaryColumn('date')
  day!: string;

  @PrimaryColumn('integer')
  importId!: number;

  /** The value of one unit of `currency` in `base`, unless `isIndirect`. */
  @Column('numeric')
  rate!: string;

  /** If set, `rate` is the units of `currency` for one of `base`. It is kept so, since its inverse would be rounded. */
  @Column('boolean')
  isIndirect!: boolean;
}
