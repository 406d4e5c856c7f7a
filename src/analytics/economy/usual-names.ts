import { inWords, looseName } from '../words.js';

/* The names that games and vendors give to currency events. They are compared in lower case, without separators. */

type Role = 'SOURCE' | 'SINK' | 'TRANSACTION';

/** What games call any currency, the likeliest first. `item` is Unity's legacy word, and its current event has no noun. */
export const ECONOMY_NOUNS = ['virtualcurrency', 'currency', 'resource', 'economy', 'wallet', 'item', ''];
/** The currencies that an event may be named for, as `coins_earned` and AppsFlyer's `af_spent_credits` are. */
const CURRENCIES = [
  ...['coins', 'gems', 'gold', 'credits', 'diamonds', 'crystals', 'tokens', 'cash', 'energy'],
  ...['soft currency', 'hard currency', 'premium currency'],
];

const VERBS: Record<Role, string[]> = {
  SOURCE: 'source earn earned gain gained acquire acquired receive received grant granted add added'.split(
    ' ',
  ),
  SINK: 'sink spend spent use used consume consumed lose lost remove removed'.split(' '),
  TRANSACTION: 'transaction change changed flow'.split(' '),
};
const OTHER_VERBS =
  'purchase purchased buy bought reward rewarded collect collected won update updated'.split(' ');
const DIRECTIONS = {
  SOURCE: ['in', 'inflow', 'income', 'credit'],
  SINK: ['out', 'outflow', 'expense', 'debit'],
};

/** The properties that say whether a transaction is a source or a sink, as GameAnalytics' `flow_type` does. */
export const DIRECTION_PROPERTIES = ['flowtype', 'flow', 'direction', 'transactiontype', 'type', 'action'];

/** What an event's name says about it. `noun` is one of `ECONOMY_NOUNS`, or else null, and `currency` is then set. */
export interface UsualEconomyEvent {
  role: Role;
  noun: string | null;
  currency: string | null;
}

/** Reads a name such as `earn_virtual_currency`, `Coins Spent` or `resource`. Returns undefined if it is no usual one. */
export function readEconomyEvent(name: string): UsualEconomyEvent | undefined {
  const compact = looseName(name).replace(/^af/, '');
  for (const role of ['SOURCE', 'SINK', 'TRANSACTION'] as const) {
    const isNamedFor = (noun: string): boolean =>
      (role === 'TRANSACTION' && compact === noun) ||
      VERBS[role].some((verb) => compact === noun + verb || compact === verb + noun);
    const noun = ECONOMY_NOUNS.find((each) => (each === '' ? compact === 'transaction' : isNamedFor(each)));
    if (noun !== undefined) return { role: noun === '' ? 'TRANSACTION' : role, noun, currency: null };
    const currency = CURRENCIES.find((each) => spellingsOf(each).some(isNamedFor));
    if (currency !== undefined) return { role, noun: null, currency };
  }
  return undefined;
}

/** A currency's compact name, in the plural and the singular. */
function spellingsOf(currency: string): string[] {
  return [...new Set([looseName(currency), looseName(currency).replace(/s$/, '')])];
}

/** Whether an event's name suggests that it moves a currency, as `daily_coins_collected` does. */
export function looksLikeEconomyEvent(name: string): boolean {
  const words = inWords(name).split(' ');
  const nouns = ['currency', 'resource', 'resources', ...CURRENCIES.flatMap(spellingsOf)];
  const verbs = [...Object.values(VERBS).flat(), ...OTHER_VERBS];
  return (
    readEconomyEvent(name) !== undefined ||
    (words.some((word) => nouns.includes(word)) && words.some((word) => verbs.includes(word)))
  );
}

/** Reads the value of one of the `DIRECTION_PROPERTIES`. */
export function roleOfDirection(value: string): 'SOURCE' | 'SINK' | undefined {
  return (['SOURCE', 'SINK'] as const).find((role) =>
    [...VERBS[role], ...DIRECTIONS[role]].includes(looseName(value)),
  );
}

/** Lists the usual names of each of an event's properties, the likeliest first. */
export function usualPropertiesOf(
  event: string,
): Record<'amountProperty' | 'currencyProperty' | 'reasonProperty' | 'balanceProperty', string[]> {
  const { noun, currency } = readEconomyEvent(event) ?? {};
  const own = currency ? spellingsOf(currency) : [];
  const amounts = [
    'amount',
    'currencyamount',
    'delta',
    'change',
    'value',
    'afprice',
    'quantity',
    'cost',
    'price',
  ];
  const currencies = ['currencyname', 'currency', 'currencyid', 'currencytype', 'resource', 'resourcetype'];
  const item = noun === 'item' ? ['itemid'] : [];
  return {
    // A plain `transaction` may be of real money, and an item's price is not how many of it there are.
    amountProperty: ['virtualcurrencyamount', ...(noun === '' ? [] : noun === 'item' ? ['amount'] : amounts)],
    currencyProperty: currency ? [] : ['virtualcurrencyname', 'virtualcurrency', ...item, ...currencies],
    reasonProperty: [
      ...[
        'reason',
        'sink',
        'source',
        'transactioncontext',
        'transactionname',
        'itemtype',
        'itemname',
        'item',
      ],
      ...['afcontenttype', 'afcontentid', 'category', 'placement', ...(noun === 'item' ? [] : ['itemid'])],
    ],
    balanceProperty: [
      ...['balanceafter', 'newbalance', 'balance', 'currentbalance', 'remainingbalance', 'currencybalance'],
      ...own.map((name) => `${name}balance`),
    ],
  };
}
