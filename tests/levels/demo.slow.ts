import { loadDemo } from '../../src/jobs/load-demo.js';
import { useDatabase } from '../support/database.js';
import { useServer } from '../support/server.js';

const database = useDatabase();
const server = useServer(database, { runsJobs: false });

it('has one wall, which a new version eases, two currencies, of which coins inflate, and one campaign that pays back', async () => {
  await loadDemo(database.db);
  const { all, versions, economy, campaigns } = await server.game(
    'demo',
    `all: progression { warnings series { levels { level isWall } } }
     versions: progression(input: { splitBy: "app_version" }) { series { levels { winRateInterval { low high } } } }
     campaigns { warnings series { campaigns { campaign paybackDay } } }
     economy { warnings series { currencies { currency periods { balance { mean } } } } }`,
  );
  expect([...all.warnings, ...economy.warnings, ...campaigns.warnings]).toEqual([]);
  expect(all.series[0].levels.filter(({ isWall }) => isWall)).toEqual([{ level: '4', isWall: true }]);
  const [before, after] = versions.series.map(({ levels }) => levels[3].winRateInterval);
  expect(after.low).toBeGreaterThan(before.high);
  expect(campaigns.series[0].campaigns.filter(({ paybackDay }) => paybackDay !== null)).toMatchObject([
    { campaign: 'Clan wars' },
  ]);

  const [coins, gems] = economy.series[0].currencies;
  expect([coins.currency, gems.currency]).toEqual(['coins', 'gems']);
  expect(coins.periods.at(-2).balance.mean).toBeGreaterThan(1.3 * coins.periods[5].balance.mean);
}, 120_000);
