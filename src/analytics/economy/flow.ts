import { formatMoney, moneyPer, type Money } from '../money.js';

/** How much of a currency players gained and lost. Amounts are exact decimals. */
export interface Flow {
  sources: string;
  sinks: string;
  net: string;
  sourceEvents: number;
  sinkEvents: number;
  activePlayers: number;
  sourcesPerPlayer: number | null;
  sinksPerPlayer: number | null;
  netPerPlayer: number | null;
}

/** Exact running totals of a currency's sources and sinks. Both are positive. */
export class FlowSums {
  sources: Money = 0n;
  sinks: Money = 0n;
  sourceEvents = 0;
  sinkEvents = 0;

  /** Adds some events whose amounts have one sign. A negative amount is a sink even if the event is no sink. */
  add(events: number, amount: Money, isSink: boolean): void {
    if (isSink || amount < 0n) {
      this.sinks += amount < 0n ? -amount : amount;
      this.sinkEvents += events;
    } else {
      this.sources += amount;
      this.sourceEvents += events;
    }
  }

  flow(activePlayers: number): Flow {
    const { sources, sinks, sourceEvents, sinkEvents } = this;
    return {
      sources: formatMoney(sources),
      sinks: formatMoney(sinks),
      net: formatMoney(sources - sinks),
      sourceEvents,
      sinkEvents,
      activePlayers,
      sourcesPerPlayer: moneyPer(sources, activePlayers),
      sinksPerPlayer: moneyPer(sinks, activePlayers),
      netPerPlayer: moneyPer(sources - sinks, activePlayers),
    };
  }
}
