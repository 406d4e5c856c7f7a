import { wilsonInterval } from '../../src/analytics/wilson.js';

// The score intervals among the examples of Newcombe (1998), Statistics in Medicine 17, 857-872.
it.each([
  [81, 263, 0.2553, 0.3662],
  [15, 148, 0.0624, 0.1605],
  [0, 20, 0, 0.1611],
  [1, 29, 0.0061, 0.1718],
])('for %i of %i is the published interval', (successes, trials, low, high) => {
  expect(wilsonInterval(successes, trials)).toEqual({
    low: expect.closeTo(low, 4),
    high: expect.closeTo(high, 4),
  });
});

it('ends exactly at 0 and 1', () => {
  expect([wilsonInterval(0, 7).low, wilsonInterval(7, 7).high]).toEqual([0, 1]);
});
