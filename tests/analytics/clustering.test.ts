import fc from 'fast-check';
import { assign } from '../../src/analytics/clustering/assign.js';
import { chooseCandidate } from '../../src/analytics/clustering/choose.js';
import { fitAllRows, heldOutInertia } from '../../src/analytics/clustering/kmeans.js';
import { lloyd } from '../../src/analytics/clustering/lloyd.js';
import { matchClusters } from '../../src/analytics/clustering/match.js';
import { nameClusters } from '../../src/analytics/clustering/names.js';
import { scatterMetrics } from '../../src/analytics/clustering/scatter-metrics.js';
import { anovaF, selectFeatures } from '../../src/analytics/clustering/select-features.js';
import { silhouetteSums } from '../../src/analytics/clustering/silhouette.js';
import { matrixOf, rowsOf } from '../../src/analytics/matrix.js';
import { Random } from '../../src/analytics/random.js';

const range = (length) => [...Array(length).keys()];
const close = (values) => values.map((value) => expect.closeTo(value, 9));
const SETTINGS = { initialisation: 'KMEANS_PLUS_PLUS', maxIterations: 300, tolerance: 1e-4, restarts: 3 };

// The figures for these points are scikit-learn 1.2's.
describe('beside scikit-learn', () => {
  const rows = range(40).map((i) =>
    range(5).map((j) => ((i * 37 + j * j * 11) % 23) / 2 + (i % 3 === j ? 6 : 0)),
  );
  const points = matrixOf(rows);
  const labellings = [
    { clusters: 3, labels: Uint8Array.from(range(40), (i) => i % 3) },
    // Point 7 is a cluster of its own.
    { clusters: 4, labels: Uint8Array.from(range(40), (i) => (i === 7 ? 3 : Math.floor(i / 4) % 3)) },
  ];

  it('inertia, Davies-Bouldin and Calinski-Harabasz are equal', () => {
    expect(
      labellings.map(({ labels, clusters }) => Object.values(scatterMetrics(points, labels, clusters))),
    ).toEqual([
      close([2176.287087912088, 1.824188336320083, 8.209995695360268]),
      close([2906.5989583333335, 5.491251568055313, 0.9722230484870096]),
    ]);
  });

  it('silhouettes are equal, taken together and in slices', () => {
    const [first, rest] = [
      silhouetteSums(points, labellings, 0, 13),
      silhouetteSums(points, labellings, 13, 40),
    ];
    expect(first.map((sum, index) => (sum + rest[index]) / 40)).toEqual(
      close([0.12803881100159784, -0.1433621937864352]),
    );
  });

  it('ANOVA F is equal', () => {
    expect(anovaF(points, labellings[0].labels, 3)).toEqual(
      close([
        17.917112333210262, 10.38542304465339, 12.245278046747643, 0.025577604275194035, 0.2681181140635094,
      ]),
    );
  });

  it('k-means from the same start ends in the same place', () => {
    const { labels, inertia } = assign(
      points,
      lloyd(points, matrixOf(rows.slice(0, 4)), { maxIterations: 300, minShift: 0 }),
    );
    expect([labels.join(''), inertia]).toEqual([
      '0123101201202012013123101201212012023123',
      expect.closeTo(1405.9589743589745, 9),
    ]);
  });
});

it("Hamerly's bounds change nothing of plain Lloyd's iterations", () => {
  const distance = (a, b) => a.reduce((sum, value, at) => sum + (value - b[at]) ** 2, 0);
  const shape = fc.record({
    seed: fc.nat(),
    columns: fc.integer({ min: 1, max: 6 }),
    clusters: fc.integer({ min: 2, max: 7 }),
    steps: fc.integer({ min: 1, max: 25 }),
  });
  const property = fc.property(shape, ({ seed, columns, clusters, steps }) => {
    const random = new Random(seed);
    const rows = range(150).map(() => range(columns).map(() => random.normal()));
    let centroids = rows.slice(0, clusters);
    for (let step = 0; step < steps; step++) {
      const nearest = (row) =>
        centroids.reduce((best, centroid) =>
          distance(row, centroid) < distance(row, best) ? centroid : best,
        );
      const groups = centroids.map((centroid) => rows.filter((row) => nearest(row) === centroid));
      fc.pre(groups.every((group) => group.length > 0));
      centroids = groups.map((group) =>
        range(columns).map((at) => group.reduce((sum, row) => sum + row[at], 0) / group.length),
      );
    }
    const fast = lloyd(matrixOf(rows), matrixOf(rows.slice(0, clusters)), {
      maxIterations: steps,
      minShift: 0,
    });
    expect(rowsOf(fast)).toEqual(centroids.map(close));
  });
  fc.assert(property, { seed: 1, numRuns: 60 });
});

describe('a fit', () => {
  const fit = (rows, clusters, settings = {}) =>
    rowsOf(
      fitAllRows({
        points: matrixOf(rows),
        seed: 1,
        stream: 0,
        settings: { ...SETTINGS, clusters, ...settings },
      }),
    );

  it.each(['KMEANS_PLUS_PLUS', 'RANDOM'])(
    'finds a far handful among very many, from %s',
    (initialisation) => {
      const random = new Random(2);
      const rows = [
        ...range(40_000).map((n) => [(n % 3 === 0 ? 10 : 0) + random.normal()]),
        ...range(8).map(() => [500]),
      ];
      expect(fit(rows, 3, { initialisation }).map(([x]) => Math.round(x) + 0)).toEqual([
        expect.closeTo(0),
        10,
        500,
      ]);
    },
  );

  it('finds points that its sample lacks, and drops a cluster that there is no point for', () => {
    const rows = [...Array(5000).fill([0]), [1], [1], [2]];
    expect(fit(rows, 4)).toEqual([[expect.closeTo(0)], [expect.closeTo(1)], [expect.closeTo(2)]]);
  });

  it('is judged on the rows that it was not fitted on', () => {
    const task = {
      points: matrixOf([[0], [2], [10], [12], [4], [8]]),
      foldOf: Uint8Array.of(0, 0, 0, 0, 1, 1),
      fold: 1,
    };
    // The centroids are 1 and 11, each 3 from a held-out point.
    expect(heldOutInertia({ ...task, seed: 1, stream: 0, settings: { ...SETTINGS, clusters: 2 } })).toBe(18);
  });
});

describe('selection', () => {
  const random = new Random(3);
  // Noise, two groups far apart, little noise, and the same groups less far apart.
  const points = matrixOf(
    range(600).map((n) => [
      random.normal(),
      20 * (n % 2) + random.normal(),
      0.1 * random.normal(),
      5 * (n % 2) + random.normal(),
    ]),
  );

  it.each([
    [{ method: 'VARIANCE', threshold: 0.5 }, [0, 1, 3]],
    [{ method: 'ANOVA', count: 2 }, [1, 3]],
    [{ method: 'RECURSIVE', count: 1 }, [1]],
    [{ method: 'RECURSIVE', count: 9 }, [0, 1, 2, 3]],
  ])('by %j keeps %j', (selection, kept) => {
    expect(
      selectFeatures(points, selection, 2, 1).flatMap(({ isKept }, column) => (isKept ? column : [])),
    ).toEqual(kept);
  });
});

describe('the choice', () => {
  const candidate = (clusters, heldOutInertia, silhouette, daviesBouldin) => ({
    clusters,
    heldOutInertia,
    silhouette,
    daviesBouldin,
  });
  const candidates = [
    ...[
      candidate(2, 1000, 0.8, 0.9),
      candidate(3, 200, 0.6, 0.7),
      candidate(4, 40, 0.9, 0.1),
      candidate(4, 30, 0.7, 0.6),
    ],
    ...[candidate(5, 27, 0.5, 0.5), candidate(6, 25, 0.4, 0.8)],
  ];

  it.each([
    ['ELBOW', 3],
    ['SILHOUETTE', 0],
    ['DAVIES_BOULDIN', 4],
  ])('by %s is among the best of each size', (criterion, index) => {
    expect(chooseCandidate(candidates, criterion)).toBe(candidates[index]);
  });

  it('is the first perfect fit, where there is one', () => {
    expect(
      chooseCandidate([candidate(2, 9, 0, 0), candidate(3, 0, 0, 0), candidate(4, 0, 0, 0)], 'ELBOW')
        .clusters,
    ).toBe(3);
  });
});

it('a split cluster passes its key to its larger part, and a stranger gets none', () => {
  const flows = [
    [0, 1, 70],
    [0, 2, 30],
    [1, 0, 90],
    [1, 3, 10],
    [null, 3, 500],
  ].map(([from, to, players]) => ({ from, to, players }));
  expect([...matchClusters(flows)]).toEqual([
    [0, 1],
    [1, 0],
  ]);
});

it('clusters are named for what sets them apart, and no two alike', () => {
  const features = range(3).map(() => ({ mean: 0, deviation: 1 }));
  const means = [
    [0.1, 0, null],
    [2, -0.5, 0],
    [-1, -0.9, -0.8],
    [0.5, 0.6, 0],
    [-0.8, -1.1, -0.8],
    [0.1, 0, 0],
    [0.1, 0, 0],
  ];
  expect(nameClusters({ features, means }, ['gold', 'wins', 'level'])).toEqual([
    'Average players',
    'Very high gold, low wins',
    'Low across the board',
    'High wins and gold',
    'Low across the board, especially wins',
    'Average players, slightly high gold',
    'Average players (7)',
  ]);
});

it('names a cluster for its largest difference, also if that is a lack', () => {
  const features = Array(2).fill({ mean: 0, deviation: 1 });
  const means = [
    [0.35, -0.45],
    [0.6, -0.8],
  ];
  expect(nameClusters({ features, means }, ['wins', 'gold'])).toEqual(['Low gold', 'Low gold, high wins']);
});
