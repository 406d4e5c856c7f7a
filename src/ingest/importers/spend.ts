import sql from 'sql-template-tag';
import { sourceKey } from '../../analytics/campaigns/ad-networks.js';
import { codesBySymbol, SHARED_SYMBOLS } from '../../analytics/currencies.js';
import { MAX_AMOUNT } from '../../analytics/money.js';
import { inWords } from '../../analytics/words.js';
import { findSpendConflicts } from '../../store/ad-spend.js';
import { checkCurrency } from '../../store/exchange-rates.js';
import { spendWriter, type SpendRecord } from '../../store/write/spend-writer.js';
import { FieldMapping } from '../field-mapping.js';
import { checkId, checkKey, firstAndMore, isNoId, looseName, quoted, RecordError } from '../records.js';
import { flatReader, type FlatRecord } from './flat-records.js';
import type { FileLayout, Importer, ReadOptions } from './importer.js';
import { flatValues } from './json-records.js';
import { amountIn, currencyIn, dayIn, isMissing } from './money-cells.js';

const CURRENCIES = Intl.supportedValuesOf('currency');
/** Headers that name the currency, such as Meta's `Amount spent (USD)`. */
const COSTS_WITH_CURRENCY = CURRENCIES.flatMap((code) =>
  ['amountspent', 'spend', 'cost'].map((name) => name + code.toLowerCase()),
).join(' ');

const FIELDS = {
  date: {
    isRequired: true,
    spellings: [
      'date day',
      'byday stattimeday segmentsdate reportdate',
      'datestart reportingstarts startdate timestamp',
    ],
  },
  lastDate: { spellings: ['datestop reportingends enddate dateend'] },
  campaign: { isRequired: true, spellings: ['campaignname', 'campaign campaignc utmcampaign', 'campaignid'] },
  campaignId: { spellings: ['campaignid'] },
  source: { spellings: ['mediasource mediasourcepid adnetwork', 'source utmsource network partner channel'] },
  country: { spellings: ['country countrycode', 'geo countryterritory countryorregion countryregion'] },
  cost: {
    isRequired: true,
    spellings: [
      'spend cost amountspent adspend',
      COSTS_WITH_CURRENCY,
      'totalspend totalcost spent costmicros metricscostmicros',
      'amount',
    ],
  },
  currency: {
    spellings: ['currency currencycode', 'accountcurrency customercurrencycode spendcurrency costcurrency'],
  },
  app: { spellings: ['appid', 'bundleid', 'packagename campaignpackagename', 'targetstoreid', 'targetid'] },
};

type Field = keyof typeof FIELDS;

/** Matches the label of a row of totals, such as `Grand Total`, Google's `Total: Account` or TikTok's `Total of 12 results`. */
const TOTAL = /^(?:grand )?totals?(?:$|:| of \d)/i;
/** Matches those labels that are no campaign's name, as `Total: War` may be. */
const NO_CAMPAIGN = /^(?:grand )?totals?(?::?$|: (?:account|campaigns|filtered|all but removed)| of \d)/i;

/** Makes the importer of an ad network's costs by day, campaign, source and country. */
export function spendImporter(options: ReadOptions): Importer<SpendRecord, Field> {
  const mapping = new FieldMapping(FIELDS, options.columns ?? {});
  const currency = options.currency === undefined ? undefined : checkCurrency(options.currency);
  return {
    writer: spendWriter,
    mapping,
    namedValues: (value) => flatValues(value, mapping.hasKey),
    reader: (layout, outcomes) =>
      flatReader(layout, mapping, outcomes, rowReader(layout, { ...options, currency })),

    async review(db, staging, game, warn) {
      const assumed =
        game?.reportingCurrency ?? game?.revenueSettings[0]?.defaultCurrency?.toUpperCase() ?? 'USD';
      const unstated = sql`SELECT position, ${assumed}::text FROM ${await staging.incoming()} incoming WHERE currency IS NULL`;
      if ((await staging.revise('currency', unstated)) > 0)
        warn(`Costs that name no currency are taken to be in ${assumed}. For another, pass --currency.`);

      const { dropped, doubled } = await findSpendConflicts(db, game?.id ?? null, await staging.incoming());
      const lost = dropped.map(
        ({ campaign, country }) => quoted(campaign) + (country === null ? '' : ` in ${quoted(country)}`),
      );
      if (dropped.length > 0)
        warn(
          `A later file replaces all of a source's spend on its days, which drops that of ${firstAndMore(lost, 3)}. ` +
            "Put a network's campaigns and countries in one file, and give each network or account its own --source.",
        );
      if (doubled.length > 0)
        warn(
          `On some days ${firstAndMore(doubled.map(quoted), 3)} has spend under two sources, and both count. If it is the same spend, undo one import.`,
        );
    },
  };
}

function rowReader(
  layout: FileLayout<Field>,
  options: ReadOptions,
): (record: FlatRecord<Field>) => SpendRecord {
  const { columns, warn } = layout;
  const header = columns.cost ?? '';
  const currencyOfHeader = CURRENCIES.find((code) =>
    inWords(header.replace(/[()[\]]/g, ' ')).endsWith(` ${code.toLowerCase()}`),
  );
  const codes = codesBySymbol(currencyOfHeader ?? options.currency);
  const apps = new Set<string>();

  return (record) => {
    const text = (field: Field): string | null => {
      const value = record.field(field);
      return isNoId(value) || value === '--'
        ? null
        : (field === 'campaignId' ? checkId : checkKey)(field, value);
    };
    const [campaign, campaignId, app] = [text('campaign'), text('campaignId'), text('app')];
    const isLabel = (column: string): boolean =>
      [record.cell(column)].some((cell) => typeof cell === 'string' && TOTAL.test(cell));
    if (
      campaign === null
        ? [...layout.firstValues.keys()].some(isLabel)
        : NO_CAMPAIGN.test(campaign) || isLabel(columns.date!)
    )
      throw new RecordError('The row is a total.');
    const day = dayIn(layout, columns.date!, record.field('date'));
    const lastDate = record.field('lastDate');
    if (
      lastDate !== undefined &&
      /start/i.test(columns.date!) &&
      dayIn(layout, columns.lastDate!, lastDate) !== day
    )
      throw new RecordError('The row covers several days. Export the report with a row for each day.');

    const cost = amountIn(layout, header, record.field('cost'), 'cost');
    const amount = looseName(header).endsWith('micros') ? cost.amount / 1e6 : cost.amount;
    if (Math.abs(amount) >= MAX_AMOUNT) throw new RecordError(`The cost ${amount} is too large to be real.`);
    const symbol = cost.currency && (SHARED_SYMBOLS[cost.currency] ? codes[cost.currency] : cost.currency);
    // Beside a `cost_usd`, a column of currencies is that of the original cost.
    const named =
      currencyOfHeader ??
      (isMissing(record.field('currency')) ? (symbol ?? options.currency) : record.field('currency'));

    const source = options.source ?? text('source');
    if (campaign === null && campaignId === null && columns.campaign !== undefined)
      warn(
        'Some rows have no campaign. Their costs count, and match no player. If they are totals, take them out.',
      );
    if (app !== null && apps.add(app).size === 2)
      warn(
        `The file has the costs of several apps, such as ${[...apps].map(quoted).join(' and ')}. All of them count for this game.`,
      );
    return {
      day,
      source,
      sourceKey: sourceKey(source),
      campaign: campaign ?? campaignId,
      campaignId,
      // NA is Namibia.
      country: record.field('country') === 'NA' ? 'NA' : text('country'),
      currency: named === undefined ? null : currencyIn(named),
      amount,
    };
  };
}
