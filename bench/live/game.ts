import { dayOf, MS_PER_DAY } from '../../src/analytics/calendar.js';
import { Random } from '../../src/analytics/random.js';

/*
 * A simulated puzzle game that is played every day: a steady number of daily players, most of them regulars, each
 * sending about 35 events of 12 to 20 properties.
 */

export const FIRST_DAY = dayOf('2025-03-01');
export const DAYS = 30;

/** The share of a day's players who installed that day. */
const NEW_SHARE = 0.12;
const COUNTRIES = 'US DE JP GB BR FR KR CA IN MX TR IT ES AU PL ID NL SE FI TH'.split(' ');
const LANGUAGES = 'en de ja en pt fr ko en hi es tr it es en pl id nl sv fi th'.split(' ');
const OFFERS = [0.99, 1.99, 4.99, 9.99, 19.99, 49.99];
const BOOSTERS = ['hammer', 'shuffle', 'extra_moves', 'colour_bomb'];

type Properties = Record<string, string | number | boolean>;

export interface LivePlayer {
  id: string;
  installedAt: number;
  traits: { country: string; platform: string; language: string; channel: string };
  device: string;
  osVersion: string;
  /** The chance of playing on a day, and of leaving for good after one. */
  habit: number;
  churn: number;
  spending: number;
  level: number;
  attempts: number;
  sessions: number;
  coins: number;
  gems: number;
}

export interface LiveEvent {
  player: string;
  id: string;
  time: number;
  name: string;
  properties: Properties;
}

export interface LiveShape {
  dailyPlayers: number;
  days: number;
  /** The same players play every day, and no others come, so each has the whole history behind them. */
  isLoyal?: boolean;
}

export class LiveGame {
  /** Everyone who has installed so far. */
  readonly players: LivePlayer[] = [];
  private active: LivePlayer[] = [];
  private readonly random = new Random(1);

  constructor(private readonly shape: Omit<LiveShape, 'days'>) {
    while (this.active.length < (shape.isLoyal ? 1 : 1.1) * shape.dailyPlayers)
      this.active.push(this.install(FIRST_DAY - 1 - this.random.below(365), true));
  }

  /** The events of the next day, in order of time. */
  play(day: number): LiveEvent[] {
    const playing = this.shape.isLoyal ? this.active : this.turnOver(day);
    return playing.flatMap((player) => this.dayOf(player, day)).sort((a, b) => a.time - b.time);
  }

  /** Adds the day's new players, drops those who leave after it, and returns who plays. */
  private turnOver(day: number): LivePlayer[] {
    const { random } = this;
    const playing = this.active.filter(({ habit }) => random.chance(habit));
    for (let count = 0; count < NEW_SHARE * this.shape.dailyPlayers; count++) {
      const player = this.install(day, random.chance(0.15));
      this.active.push(player);
      playing.push(player);
    }
    this.active = this.active.filter(({ churn }) => !random.chance(churn));
    return playing;
  }

  private install(day: number, isRegular: boolean): LivePlayer {
    const { random } = this;
    const country = this.skewed(COUNTRIES.length);
    const platform = random.chance(0.58) ? 'android' : 'ios';
    const daysPlayed = Math.max(0, FIRST_DAY - day);
    const player: LivePlayer = {
      id: this.uuid(),
      installedAt: day * MS_PER_DAY + random.below(0.8 * MS_PER_DAY),
      traits: {
        country: COUNTRIES[country]!,
        platform,
        language: LANGUAGES[country]!,
        channel: random.pick(['organic', 'organic', 'search', 'social', 'video']),
      },
      device: `${platform}-model-${this.skewed(120)}`,
      osVersion: `${14 + random.below(5)}.${random.below(4)}.${random.below(3)}`,
      habit: isRegular ? 0.6 + 0.38 * random.next() : 0.3,
      churn: isRegular ? 0.016 : 0.45,
      spending: random.chance(0.12) ? 0.5 * random.next() : 0,
      level: 1 + Math.floor(daysPlayed * (0.5 + random.next())),
      attempts: 0,
      sessions: 2 * daysPlayed,
      coins: 500,
      gems: 0,
    };
    this.players.push(player);
    return player;
  }

  private dayOf(player: LivePlayer, day: number): LiveEvent[] {
    const events: LiveEvent[] = [];
    const start = Math.max(day * MS_PER_DAY, player.installedAt);
    const sessions = 1 + this.random.poisson(1.2);
    const spacing = ((day + 0.97) * MS_PER_DAY - start) / sessions;
    for (let session = 0; session < sessions; session++)
      this.session(player, Math.floor(start + (session + 0.7 * this.random.next()) * spacing), events);
    return events;
  }

  private session(player: LivePlayer, start: number, events: LiveEvent[]): void {
    const { random } = this;
    let time = start;
    const week = Math.floor((start / MS_PER_DAY - FIRST_DAY - random.below(4)) / 7);
    const context = {
      platform: player.traits.platform,
      device: player.device,
      os_version: player.osVersion,
      app_version: `3.${9 + week}.0`,
      language: player.traits.language,
      connection: random.chance(0.7) ? 'wifi' : 'cellular',
      session_id: this.hex(3),
      session_number: ++player.sessions,
    };
    const log = (name: string, seconds: number, own: Properties): void => {
      time += 200 + random.below(2000 * seconds);
      const properties = { ...context, level: player.level, coins: player.coins, ...own };
      events.push({ player: player.id, id: this.uuid(), time, name, properties });
    };
    const move = (name: string, reason: string, amount: number): void => {
      const kind = random.chance(0.85) ? 'coins' : 'gems';
      player[kind] = Math.max(0, player[kind] + (name === 'currency_earned' ? amount : -amount));
      log(name, 1, { virtual_currency: kind, reason, amount, balance: player[kind] });
    };

    log('session_start', 0, { from_push: random.chance(0.1), load_ms: 800 + random.below(4000) });
    if (player.sessions === 1 && random.chance(0.8))
      log('tutorial_complete', 40, { steps: 6, skipped: random.chance(0.2) });
    for (let tries = 1 + random.poisson(3.3); tries > 0; tries--) {
      const isHard = player.level % 10 === 0;
      const attempt = { attempt: ++player.attempts, difficulty: isHard ? 'hard' : 'normal' };
      log('level_start', 5, { ...attempt, booster: random.chance(0.2) ? random.pick(BOOSTERS) : 'none' });
      const isWon = random.chance(isHard ? 0.3 : 0.62);
      log(isWon ? 'level_complete' : 'level_fail', 45, {
        ...attempt,
        duration: Math.round(Math.exp(4.3 + 0.4 * random.normal()) * 10) / 10,
        moves: 10 + random.below(25),
        score: 10 * random.below(9000),
        fps: 40 + random.below(21),
        ...(isWon
          ? { stars: 1 + random.below(3), combo: random.below(12) }
          : { progress: random.below(100) / 100 }),
      });
      if (isWon) {
        move('currency_earned', 'level_reward', 20 + 5 * random.below(10));
        [player.level, player.attempts] = [player.level + 1, 0];
      } else if (random.chance(0.45))
        move('currency_spent', random.pick(BOOSTERS), 50 + 25 * random.below(6));
      if (random.chance(0.55))
        log('ad_impression', 10, {
          ad_format: random.chance(0.6) ? 'interstitial' : 'rewarded',
          network: `network-${this.skewed(6)}`,
          placement: isWon ? 'after_win' : 'after_loss',
          ad_revenue: (500 + random.below(20_000)) / 1e6,
        });
      if (isWon || !random.chance(0.2 + player.spending)) continue;
      log('shop_open', 3, { source: random.pick(['out_of_moves', 'menu', 'offer']), offers: 6 });
      if (!random.chance(player.spending)) continue;
      const offer = this.skewed(OFFERS.length);
      log('purchase', 15, {
        product: `bundle_${offer}`,
        price: OFFERS[offer]!,
        currency: 'USD',
        order_id: this.hex(4),
      });
      move('currency_earned', 'purchase', 500 * (offer + 1));
    }
  }

  /** A whole number below `limit`, with small ones far commoner. */
  private skewed(limit: number): number {
    return Math.floor(limit * this.random.next() ** 2.5);
  }

  private hex(groups: number): string {
    let text = '';
    for (let group = 0; group < groups; group++)
      text += (0x10000 + this.random.below(0x10000)).toString(16).slice(1);
    return text;
  }

  private uuid(): string {
    return [2, 1, 1, 1, 3].map((groups) => this.hex(groups)).join('-');
  }
}
