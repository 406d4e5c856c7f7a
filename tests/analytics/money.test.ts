import { addendOf, formatMoney, MoneySum, parseMoney } from '../../src/analytics/money.js';

it.each([
  [['0.1', '0.2'], '0.3'],
  [['4.99', '-5', '0.0000001'], '-0.0099999'],
  [Array(1000).fill('1000000.001'), '1000000001'],
  [['9007199254740993', '-0.001'], '9007199254740992.999'],
])('sums amounts exactly (%#)', (amounts, total) => {
  const sum = new MoneySum();
  for (const amount of amounts) sum.add(addendOf(parseMoney(amount)));
  expect(formatMoney(sum.amount)).toBe(total);
});
