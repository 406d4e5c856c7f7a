import fc from 'fast-check';
import { TimeSorter } from '../../src/analytics/player-events.js';

it("sorts one player's rows as a stable sort would, and leaves the others' alone", () => {
  const sorter = new TimeSorter();
  // Each time is its position, moved by up to `disorder`: a little is sorted by insertion, and a lot by merging.
  const moves = fc
    .constantFrom(0, 3, 500)
    .chain((disorder) => fc.array(fc.nat(disorder), { maxLength: 300, size: 'max' }));
  fc.assert(
    fc.property(moves, (moved) => {
      const rows = moved.map((move, position) => [(position + move) >> 1, position]);
      const all = [[999, -1], ...rows, [-999, -2]];
      const [times, column] = [0, 1].map((index) => Float64Array.from(all, (row) => row[index]));
      sorter.sort({ playerId: undefined, times, columns: [column], start: 1, end: 1 + rows.length });
      expect(all.map((_, row) => [times[row], column[row]])).toEqual([
        [999, -1],
        ...rows.toSorted((a, b) => a[0] - b[0]),
        [-999, -2],
      ]);
    }),
    { seed: 1, numRuns: 200 },
  );
});
