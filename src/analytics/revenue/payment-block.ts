import type { Day } from '../calendar.js';
import type { Addend } from '../money.js';

/** What some payments have in common. */
export interface PaymentType {
  event: string;
  kind: 'PURCHASE' | 'AD' | 'REFUND';
  /** The currency of the amount, after any conversion. */
  currency: string | null;
  /** Whether it makes its player a payer, as a purchase above zero does. */
  hasPaid: boolean;
  /**
   * Why it is left out of revenue, if it is. An `unconverted` amount has no rate to the reporting currency. The others have
   * no usable amount, and a count of events in its place.
   */
  leftOut: 'unconverted' | 'unread' | 'tooLarge' | null;
  /** The currency that it was converted from, if the latest rate was an old one. */
  staleRateOf: string | null;
}

/**
 * The payments of one block of players, as parallel arrays. A row is the sum of a player's revenue events of one day and
 * type, and each player's rows are adjacent. With ads every active day has one, which is too many to keep as objects.
 */
export interface PaymentBlock {
  types: PaymentType[];
  /** An index into `types`. */
  type: Uint32Array;
  /** The player's index within the block. */
  player: Uint16Array;
  day: Uint16Array;
  amount: Addend[];
}

export class PaymentBlockBuilder {
  private readonly types: PaymentType[] = [];
  private readonly typeIndexes = new Map<string, number>();
  private readonly rows = {
    type: [] as number[],
    player: [] as number[],
    day: [] as number[],
    amount: [] as Addend[],
  };

  /** Copies a block's rows, except those of some players. */
  copy(block: PaymentBlock, exceptPlayers: ReadonlySet<number>): void {
    const indexes: number[] = [];
    block.player.forEach((player, row) => {
      if (exceptPlayers.has(player)) return;
      const type = block.type[row]!;
      this.push(
        player,
        block.day[row]!,
        (indexes[type] ??= this.indexOf(block.types[type]!)),
        block.amount[row]!,
      );
    });
  }

  add(player: number, day: Day, type: PaymentType, amount: Addend): void {
    this.push(player, day, this.indexOf(type), amount);
  }

  build(): PaymentBlock {
    const { type, player, day, amount } = this.rows;
    return {
      types: this.types,
      type: Uint32Array.from(type),
      player: Uint16Array.from(player),
      day: Uint16Array.from(day),
      amount,
    };
  }

  private push(player: number, day: Day, type: number, amount: Addend): void {
    const { rows } = this;
    rows.player.push(player);
    rows.day.push(day);
    rows.type.push(type);
    rows.amount.push(amount);
  }

  private indexOf(type: PaymentType): number {
    const key = `${type.event}\0${type.kind}\0${type.currency}\0${type.hasPaid}\0${type.leftOut}\0${type.staleRateOf}`;
    let index = this.typeIndexes.get(key);
    if (index === undefined) this.typeIndexes.set(key, (index = this.types.push(type) - 1));
    return index;
  }
}

/** Estimates the memory that a block takes. A row has 16 bytes in the arrays, and a bigint takes 40 more. */
export function bytesOfPayments({ amount, types }: PaymentBlock): number {
  return amount.reduce<number>(
    (bytes, each) => bytes + (typeof each === 'number' ? 16 : 56),
    200 * types.length,
  );
}
