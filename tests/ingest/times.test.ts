import { readTime } from '../../src/ingest/values/times.js';
import { ZoneClock } from '../../src/ingest/values/zone-clock.js';

const read = (value, order = 'dmy', zone = 'Europe/Berlin') =>
  readTime(value, { clock: new ZoneClock(zone), dateOrder: () => order }).toISOString();

it.each([
  '2024-03-05T13:04:05Z',
  '2024-03-05t13:04:05z',
  '2024-03-05 13:04:05.000000+00:00',
  '2024-03-05 13:04:05 UTC',
  '2024-03-05 13:04:05 (UTC)',
  '2024-03-05 13:04:05 +0000 UTC',
  '2024-03-05T14:04:05+0100',
  '2024-03-05 14:04:05+01',
  '2024-03-05T18:34:05+05:30',
  '2024-03-05T18:34:05+0530',
  '2024-03-05 08:04:05 -05:00',
  '2024-03-05T14:04:05+01:00[Europe/Berlin]',
  '2024-03-05T14:04:05',
  '2024-03-05 14:04:05,000',
  '2024/3/5 14:04:05',
  '2024年3月5日 14:04:05',
  '20240305T130405.000Z',
  '20240305140405',
  20240305140405,
  '05.03.2024, 14:04:05',
  '5/3/24 2:04:05 PM',
  '5 March 2024 14:04:05',
  '5. März 2024 14:04:05',
  'March 5th, 2024 at 2:04:05\u202fp.m.',
  '05-Mar-24 14:04:05',
  'Tue, 05 Mar 2024 13:04:05 GMT',
  'Tue Mar  5 14:04:05 2024',
  'Tue Mar 05 2024 14:04:05 GMT+0100 (Central European Standard Time)',
  '05/Mar/2024:13:04:05 +0000',
  '5.3.2024 14.04.05',
  '5.3.2024 klo 14.04.05',
  '05.03.2024, 14:04:05 Uhr',
  '5. mars 2024 kl. 14.04.05',
  '2024-03-05 14.04.05',
  '2024-03-05-14.04.05.000000',
  '2024-03-05T13-04-05Z',
  '5/3/2024 2.04.05 PM',
  '2024-03-05 14:04:05 CET',
  '2024-03-05 14:04:05 (MEZ)',
  'Tue Mar 05 14:04:05 CET 2024',
  '5 MAR 2024 2:04:05 PM CET',
  '2024-03-05 05:04:05 -0800 PST',
  '2024-03-05T22:04:05[Asia/Tokyo]',
  '2024-03-05 08:04:05 America/New_York',
  1709643845,
  '1709643845.0',
  '1,709,643,845',
  '1709643845000',
  '1709643845000000',
  '1709643845000000000',
  '1.709643845e9',
  // .NET ticks: 1970 is 62,135,596,800 seconds after the year 1.
  '638452406450000000',
  '6.3845240645e+17',
])('reads %p as 13:04:05 UTC on 5 March 2024', (value) => {
  expect(read(value)).toBe('2024-03-05T13:04:05.000Z');
});

it.each([
  ['2024-03-05', '2024-03-04T23:00:00.000Z'],
  ['20240305', '2024-03-04T23:00:00.000Z'],
  ['Mar 5, 2024 12:30 AM', '2024-03-04T23:30:00.000Z'],
  ['Mar 5, 2024 12 PM', '2024-03-05T11:00:00.000Z'],
  ['2024-03-05T23:59:59.9999999Z', '2024-03-05T23:59:59.999Z'],
  ['1709643845.123', '2024-03-05T13:04:05.123Z'],
  ['1709643845123999', '2024-03-05T13:04:05.123Z'],
  ['2024-07-01 12:00', '2024-07-01T10:00:00.000Z'],
  ['5.3.2024 14.04', '2024-03-05T13:04:00.000Z'],
  ['05/03/2024 14h04', '2024-03-05T13:04:00.000Z'],
  // The clocks skipped 02:30 in March, and showed it twice in October.
  ['2024-03-31 01:30', '2024-03-31T00:30:00.000Z'],
  ['2024-03-31 02:30', '2024-03-31T01:30:00.000Z'],
  ['2024-03-31 03:30', '2024-03-31T01:30:00.000Z'],
  ['2024-10-27 02:30', '2024-10-27T00:30:00.000Z'],
  ['2024-10-27 02:30 CEST', '2024-10-27T00:30:00.000Z'],
  ['2024-10-27 02:30 CET', '2024-10-27T01:30:00.000Z'],
  ['2024-10-27 03:30', '2024-10-27T02:30:00.000Z'],
])('reads %p in Berlin as %s', (value, instant) => {
  expect(read(value)).toBe(instant);
});

it('keeps a date on its own day where that day had no midnight', () => {
  expect(read('2023-09-03', 'dmy', 'America/Santiago')).toBe('2023-09-03T04:00:00.000Z');
});

it('follows the order of day and month that it is given', () => {
  expect(['dmy', 'mdy', 'ymd'].map((order) => read('03/04/05', order, 'UTC').slice(0, 10))).toEqual([
    '2005-04-03',
    '2005-03-04',
    '2003-04-05',
  ]);
});

it.each([
  '2023-02-29',
  '2024-13-01',
  '2024-03-05 25:00',
  '2024-03-05 13:00 PM',
  '2024-03-05T14:04:05[Asia/Atlantis]',
  '5.3.2024 25.04',
  'March 2024',
  '14:04',
  'soon',
  true,
  [1],
])('refuses %p as no time', (value) => {
  expect(() => read(value)).toThrow('is not a time');
});

it.each([
  ['PST', 'America/Los_Angeles', '20:00'],
  ['PT', 'America/Vancouver', '20:00'],
  ['CST', 'America/Chicago', '18:00'],
  ['CST', 'Asia/Shanghai', '04:00'],
  ['IST', 'Asia/Kolkata', '06:30'],
  ['IST', 'Asia/Jerusalem', '10:00'],
  ['AEDT', 'Australia/Sydney', '01:00'],
])('reads noon %s in January, in %s, as %s UTC', (abbreviation, zone, time) => {
  expect(read(`2024-01-15 12:00 ${abbreviation}`, 'dmy', zone)).toBe(`2024-01-15T${time}:00.000Z`);
});

it.each([
  ['2024-03-05 14:04 IST', 'IST', 'Europe/Berlin'],
  ['2024-03-05 14:04 (PST)', 'PST', 'Asia/Singapore'],
  ['5 July 2024 14:04 CET', 'CET', 'Europe/Berlin'],
  ['5.3.2024 14.04 XYZT', 'XYZT', 'UTC'],
])('names the zone of %p, which is not that of the clock', (value, abbreviation, zone) => {
  expect(() => read(value, 'dmy', zone)).toThrow(
    `is in the zone ${abbreviation}, which is not what the clocks of ${zone} showed then.`,
  );
});

it.each([0, '170964384', '1970-01-01T00:00:00Z', '9999-12-31', '-1709643845'])(
  'refuses %p as a placeholder or an unknown unit',
  (value) => {
    expect(() => read(value)).toThrow('is not between 1980 and 2099');
  },
);

it("names a spreadsheet's count of days", () => {
  expect(() => read('45356.54')).toThrow("may be a spreadsheet's count of days");
});

it('refuses an epoch that a spreadsheet has rounded', () => {
  expect(() => read('1.70964E+09')).toThrow(
    'The time 1.70964E+09 was rounded by a spreadsheet. Export it in full.',
  );
});

it('refuses long text without reading it', () => {
  expect(() => read('1'.repeat(30_000))).toThrow('is not a time: it is too long');
});
