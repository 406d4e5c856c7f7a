import { MS_PER_DAY } from '../../analytics/calendar.js';
import { offsetsOf } from './zone-abbreviations.js';

/** Turns what the clocks of a time zone showed into instants. */
export class ZoneClock {
  private static readonly byName = new Map<string, ZoneClock>();

  private readonly format: Intl.DateTimeFormat;
  /** Asking `Intl` takes microseconds, so the offsets around each day are kept. */
  private readonly offsetsByDay = new Map<number, [before: number, after: number]>();

  constructor(readonly timeZone: string) {
    this.format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  }

  /** The clock of a zone that a source names, or undefined if there is no such zone. */
  static named(timeZone: string | undefined): ZoneClock | undefined {
    if (timeZone === undefined) return undefined;
    const key = timeZone.toLowerCase();
    try {
      if (!this.byName.has(key)) this.byName.set(key, new ZoneClock(timeZone));
    } catch (error) {
      // `Intl` refuses an unknown zone with this.
      if ((error as Error).name !== 'RangeError') throw error;
    }
    return this.byName.get(key);
  }

  /**
   * `wall` is the clock's reading as if it were UTC. Of an hour that came twice the first is taken, and a time
   * that the clocks skipped is read as if they had not yet changed.
   */
  instantOf(wall: number): number {
    const day = Math.floor(wall / MS_PER_DAY);
    let offsets = this.offsetsByDay.get(day);
    if (!offsets) {
      offsets = [this.offsetAt((day - 1) * MS_PER_DAY), this.offsetAt((day + 2) * MS_PER_DAY)];
      this.offsetsByDay.set(day, offsets);
    }
    const [before, after] = offsets;
    if (before === after || this.offsetAt(wall - before) === before) return wall - before;
    return wall - (this.offsetAt(wall - after) === after ? after : before);
  }

  /** The instant of a reading that came with an abbreviation such as `PST`, if the zone's clocks went by that then. */
  instantAs(abbreviation: string, wall: number): number | undefined {
    const offsets = offsetsOf(abbreviation, this.timeZone);
    const usual = this.instantOf(wall);
    if (offsets.includes(wall - usual)) return usual;
    // The second time round of an hour that came twice.
    return offsets
      .map((offset) => wall - offset)
      .find((instant) => this.offsetAt(instant) === wall - instant);
  }

  /** How far the zone's clocks are ahead of UTC at an instant, in milliseconds. */
  offsetAt(instant: number): number {
    const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(this.format.format(instant)) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  }
}
