import { ForecastCounter } from '../../src/analytics/forecasts/counter.js';
import { ActivityBlockBuilder } from '../../src/analytics/retention/activity-block.js';
import { ForecastPayments } from '../../src/reports/forecasts/payments.js';

it("nets each day's payments in the reporting currency, and warns of counted ones in any other", async () => {
  const builder = new ActivityBlockBuilder(1, 0);
  builder.beginPlayer(0, 100, false, false);
  const counter = new ForecastCounter({ started: { from: 0, to: 200 }, through: 200, observedDays: 2 }, 1);
  Array.from(counter.addActivity(builder.build(), { codes: new Uint16Array(1), seriesByCode: [0] }));

  const rows = [
    [102, 5, 'EUR'],
    [100, 3, 'EUR'],
    [101, 900, 'JPY'],
    [102, -1, 'EUR'],
    [101, 2, null],
    [103, 7, 'GBP'],
  ];
  const eachPayment = async (_block, visit) => rows.forEach((row) => visit(0, ...row));
  const payments = new ForecastPayments({ settings: [], reportingCurrency: 'EUR', eachPayment }, counter);
  await payments.addBlock(0);

  const warnings = [];
  expect(payments.currency(warnings)).toEqual({ code: 'EUR' });
  expect(warnings).toEqual([
    'Payments in JPY, an unnamed currency have no rate to EUR, and are left out of revenuePerPlayer.',
  ]);
  expect(counter.series.get(0).revenue).toMatchObject({
    net: [3, 0, 4],
    count: [1, 0, 1],
    squares: [9, 0, 40],
  });
});
