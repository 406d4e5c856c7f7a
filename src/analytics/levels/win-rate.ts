import { wilsonInterval, type Interval } from '../wilson.js';

/** The sums over players from which a level's win rate and its interval follow. */
export class WinRateSums {
  wins = 0;
  attempts = 0;
  private players = 0;
  private winsSquared = 0;
  private attemptsSquared = 0;
  private winsTimesAttempts = 0;

  /** Adds all of one player's wins and losses. */
  add(wins: number, losses: number): void {
    const attempts = wins + losses;
    if (attempts === 0) return;
    this.players++;
    this.wins += wins;
    this.attempts += attempts;
    this.winsSquared += wins * wins;
    this.attemptsSquared += attempts * attempts;
    this.winsTimesAttempts += wins * attempts;
  }

  /**
   * Returns the 95% interval of the win rate, or null without attempts. One player's attempts are not independent, so it
   * is a Wilson interval for the effective sample size: the number of independent attempts that would give the rate the
   * variance that it has with players as clusters. Where that variance can't be estimated, each player counts once.
   */
  interval(): Interval | null {
    const { wins, attempts, players } = this;
    if (attempts === 0) return null;
    const rate = wins / attempts;
    if (players === 1 || rate === 0 || rate === 1) return wilsonInterval(rate * players, players);
    const residuals =
      this.winsSquared - 2 * rate * this.winsTimesAttempts + rate * rate * this.attemptsSquared;
    const variance = ((players / (players - 1)) * Math.max(0, residuals)) / attempts ** 2;
    const size = Math.min(attempts, (rate * (1 - rate)) / variance);
    return wilsonInterval(rate * size, size);
  }
}
