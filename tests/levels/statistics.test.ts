import { findWalls } from '../../src/analytics/levels/walls.js';
import { WinRateSums } from '../../src/analytics/levels/win-rate.js';
import { Random } from '../../src/analytics/random.js';

/** The positions of the walls among levels of `players` each, which lose these numbers of them. */
function walls(players, left, tests = left.length) {
  const levels = left.map((count) => ({ players, left: count }));
  return findWalls(levels, tests).flatMap((isWall, index) => (isWall ? index : []));
}

describe('walls', () => {
  it('are levels that lose more than both sides, also when two are neighbours', () => {
    expect(walls(1000, [30, 30, 30, 120, 30, 30, 30])).toEqual([3]);
    expect(walls(1000, [30, 30, 30, 120, 150, 30, 30, 30])).toEqual([3, 4]);
    expect(walls(1000, [400, 60, 200, 50, 40, 40])).toEqual([2]);
    expect(walls(1000, [30, 30, 30, 120])).toEqual([3]);
  });

  it('are not the early losses, a lasting step, a small excess or a handful of players', () => {
    expect(walls(10_000, [4000, 2000, 1000, 500, 250, 120])).toEqual([]);
    expect(walls(1000, [30, 30, 30, 120, 120, 120, 120, 120, 120, 120])).toEqual([]);
    expect(walls(1e6, [30_000, 30_000, 42_000, 30_000, 30_000])).toEqual([]);
    expect(walls(20, [0, 1, 0, 4, 0, 0, 1])).toEqual([]);
  });

  it('need more evidence among more levels', () => {
    // With nobody leaving on either side, 10 leavers have a p-value of (1.25 / 2.25)^10 = 0.0028, or 0.05 / 17.9.
    expect([17, 18].map((tests) => walls(100, [0, 10, 0], tests))).toEqual([[1], []]);
  });

  it('are rarely false alarms in games of 300 uneven levels, and a level that loses 4 times as many is found', () => {
    const random = new Random(1);
    let [alarms, found] = [0, 0];
    for (let game = 0; game < 100; game++) {
      let players = 5000;
      const levels = Array.from({ length: 300 }, (_, index) => {
        const rate = (0.006 + 0.2 / (index + 1) ** 2) * Math.exp(0.15 * random.normal());
        const left = index === 0 ? 1000 : random.poisson(players * rate * (index === 20 ? 4 : 1));
        players -= left;
        return { players: players + left, left };
      });
      const isWall = findWalls(levels, levels.length);
      found += Number(isWall[20]);
      alarms += Number(isWall.some((is, index) => is && index !== 20));
    }
    expect(alarms).toBeLessThanOrEqual(5);
    expect(found).toBeGreaterThanOrEqual(80);
  });
});

describe("a win rate's interval", () => {
  it("is Wilson's when no player has two attempts", () => {
    const sums = new WinRateSums();
    for (let player = 0; player < 10; player++) sums.add(1, 0);
    // Wilson's lower bound for n of n is n / (n + 1.96²).
    expect(sums.interval()).toEqual({ low: expect.closeTo(10 / 13.8415, 4), high: 1 });
  });

  it('covers the true rate when players differ in skill', () => {
    const random = new Random(2);
    let covered = 0;
    for (let game = 0; game < 400; game++) {
      const sums = new WinRateSums();
      for (let player = 0; player < 60; player++) {
        const skill = random.chance(0.5) ? 0.1 : 0.7;
        const wins = Array.from({ length: 10 }, () => random.chance(skill)).filter(Boolean).length;
        sums.add(wins, 10 - wins);
      }
      const { low, high } = sums.interval();
      covered += Number(low < 0.4 && high > 0.4);
    }
    expect(covered / 400).toBeGreaterThan(0.92);
    expect(covered / 400).toBeLessThan(0.98);
  });
});
