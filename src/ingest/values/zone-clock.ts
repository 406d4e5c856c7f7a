import { MS_PER_DAY } from '../../analytics/calendar.js';
import { offsetsOf } from './zone-abbreviations.js';

/** Converts wall-clock times in one time zone to instants (Unix milliseconds). */
export class ZoneClock {
  private static readonly byName = new Map<string, ZoneClock>();

  private readonly format: Intl.DateTimeFormat;
  /** Caches the zone's offsets just before and after each day, since each call to `Intl` takes microseconds. */
  private readonly offsetsByDay = new Map<number, [before: number, after: number]>();

  constructor(readonly timeZone: string) {
    this.format = new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' });
  }

  /** Returns the cached clock of the zone with this name, or undefined if there is no such zone. */
  static named(timeZone: string | undefined): ZoneClock | undefined {
    if (timeZone === undefined) return undefined;
    const key = timeZone.toLowerCase();
    try {
      if (!this.byName.has(key)) this.byName.set(key, new ZoneClock(timeZone));
    } catch (error) {
      // `Intl` throws a RangeError for an unknown zone.
      if ((error as Error).name !== 'RangeError') throw error;
    }
    return this.byName.get(key);
  }

  /**
   * Converts a wall-clock time, given in milliseconds as if it were UTC, to an instant. In an hour that daylight saving
   * repeats, the first occurrence is taken. A time that it skips is read with the offset from before the change.
   */
  instantOf(wallTime: number): number {
    const day = Math.floor(wallTime / MS_PER_DAY);
    let offsets = this.offsetsByDay.get(day);
    if (!offsets) {
      offsets = [this.offsetAt((day - 1) * MS_PER_DAY), this.offsetAt((day + 2) * MS_PER_DAY)];
      this.offsetsByDay.set(day, offsets);
    }
    const [before, after] = offsets;
    if (before === after || this.offsetAt(wallTime - before) === before) return wallTime - before;
    return wallTime - (this.offsetAt(wallTime - after) === after ? after : before);
  }

  /**
   * Converts a wall-clock time that came with an abbreviation such as `PST` to an instant. Returns undefined if the
   * zone was not on that abbreviation's offset at the time.
   */
  instantWithAbbreviation(abbreviation: string, wallTime: number): number | undefined {
    const offsets = offsetsOf(abbreviation, this.timeZone);
    const usual = this.instantOf(wallTime);
    if (offsets.includes(wallTime - usual)) return usual;
    // The time may be the second occurrence of an hour that daylight saving repeats.
    return offsets
      .map((offset) => wallTime - offset)
      .find((instant) => this.offsetAt(instant) === wallTime - instant);
  }

  /** How far the zone's clocks are ahead of UTC at an instant, in milliseconds. */
  offsetAt(instant: number): number {
    // Captures the sign, hours and minutes of the formatted offset, such as `GMT+05:30`.
    const [, sign, hours = 0, minutes = 0] = /GMT([+-])(\d\d):(\d\d)/.exec(this.format.format(instant)) ?? [];
    return (sign === '-' ? -1 : 1) * (Number(hours) * 60 + Number(minutes)) * 60_000;
  }
}

export const UTC = new ZoneClock('UTC');
