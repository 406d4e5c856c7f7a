import { getTasks } from 'node-cron';
import { nextRun } from '../../src/jobs/schedules.js';

/** The runs that follow an instant, each computed a second after the last, as a server would. All are in UTC. */
function runs(cron, zone, from, count) {
  let after = new Date(`${from}Z`);
  return Array.from({ length: count }, () => {
    const run = nextRun(cron, zone, after);
    after = new Date(run.getTime() + 1000);
    return run.toISOString().slice(5, 16);
  });
}

// The changes are as `zdump -v` lists them.
describe.each([
  // 02:00 became 03:00 at 07:00 UTC.
  [
    'America/New_York',
    '2024-03-10T06:10',
    {
      '30 2 * * *': ['03-10T07:00', '03-11T06:30'],
      '0 2 * * 0': ['03-10T07:00', '03-17T06:00'],
      '0,20,40 2 * * *': ['03-10T07:00', '03-11T06:00'],
      '0 2,3 * * *': ['03-10T07:00', '03-11T06:00'],
      '30 1-3 * * *': ['03-10T06:30', '03-10T07:00', '03-10T07:30'],
      '30 * * * *': ['03-10T06:30', '03-10T07:30'],
      '0 */2 * * *': ['03-10T08:00', '03-10T10:00'],
      '*/20 2 * * *': ['03-10T07:00', '03-11T06:00'],
    },
  ],
  // 02:00 became 01:00 at 06:00 UTC.
  [
    'America/New_York',
    '2024-11-03T05:10',
    {
      '30 1 * * *': ['11-03T05:30', '11-04T06:30'],
      '0,30 1,2 * * *': ['11-03T05:30', '11-03T07:00'],
      '30 * * * *': ['11-03T05:30', '11-03T06:30', '11-03T07:30'],
      '*/30 * * * *': ['11-03T05:30', '11-03T06:00', '11-03T06:30', '11-03T07:00'],
    },
  ],
  ['America/New_York', '2024-11-03T06:10', { '30 1 * * *': ['11-04T06:30'] }],
  // 03:00 became 02:00 at 01:00 UTC.
  ['Europe/Berlin', '2024-10-26T12:00', { '30 2 * * *': ['10-27T00:30', '10-28T01:30'] }],
  // Midnight became 01:00 at 04:00 UTC.
  ['America/Santiago', '2024-09-07T12:00', { '0 0 * * *': ['09-08T04:00', '09-09T03:00'] }],
  // Midnight became 23:00 at 03:00 UTC.
  ['America/Santiago', '2024-04-06T12:00', { '30 23 * * *': ['04-07T02:30', '04-08T03:30'] }],
  // 00:01 became 23:01 at 02:31 UTC.
  ['America/St_Johns', '2010-11-07T02:10', { '*/30 * * * *': ['11-07T02:30', '11-07T03:00', '11-07T03:30'] }],
  // 02:00 became 02:30 at 15:30 UTC.
  ['Australia/Lord_Howe', '2024-10-05T12:00', { '15,45 2 * * *': ['10-05T15:30', '10-05T15:45'] }],
  // 02:00 became 01:30 at 15:00 UTC.
  ['Australia/Lord_Howe', '2024-04-06T12:00', { '45 1 * * *': ['04-06T14:45', '04-07T15:15'] }],
  // Friday 30 December was skipped at 10:00 UTC.
  [
    'Pacific/Apia',
    '2011-12-29T20:00',
    { '0 4 * * 5': ['12-30T10:00', '01-05T14:00'], '0 0 * * *': ['12-30T10:00', '12-31T10:00'] },
  ],
  ['UTC', '2024-03-01T00:00', { '0 4 29 2 *': ['02-29T04:00'], '0 4 L * *': ['03-31T04:00', '04-30T04:00'] }],
])('in %s after %s UTC', (zone, from, expected) => {
  it.each(Object.entries(expected))('%s runs at %j', (cron, times) => {
    expect(runs(cron, zone, from, times.length)).toEqual(times);
  });
});

it('refuses a day that never comes, and leaves no task behind', () => {
  expect(() => nextRun('0 4 L-30 2 *', 'UTC')).toThrow('is not a schedule');
  expect(getTasks().size).toBe(0);
});
