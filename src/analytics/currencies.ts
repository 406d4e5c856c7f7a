/** Maps each symbol that stands for only one currency to that currency's ISO 4217 code. */
export const CURRENCY_SYMBOLS: Readonly<Record<string, string>> = {
  ...{ '€': 'EUR', '£': 'GBP', '₩': 'KRW', '₹': 'INR', '₽': 'RUB', '₺': 'TRY', '₫': 'VND', '₴': 'UAH' },
  ...{ '₪': 'ILS', '₱': 'PHP', '฿': 'THB', '₦': 'NGN', '₸': 'KZT', '₡': 'CRC', '₲': 'PYG', '₾': 'GEL' },
  ...{ '₼': 'AZN', '₵': 'GHS', '₮': 'MNT', '₭': 'LAK', '֏': 'AMD', '৳': 'BDT', '៛': 'KHR', '₿': 'BTC' },
  ...{ usd: 'USD', eur: 'EUR', gbp: 'GBP', jpy: 'JPY', '￡': 'GBP', руб: 'RUB', грн: 'UAH', 'Fr.': 'CHF' },
  ...{ US$: 'USD', CA$: 'CAD', C$: 'CAD', A$: 'AUD', AU$: 'AUD', NZ$: 'NZD', HK$: 'HKD', NT$: 'TWD' },
  ...{ MX$: 'MXN', R$: 'BRL', S$: 'SGD', 'CN¥': 'CNY', 'JP¥': 'JPY', 円: 'JPY', 원: 'KRW', '￦': 'KRW' },
  ...{ zł: 'PLN', Kč: 'CZK', Ft: 'HUF', lei: 'RON', Rp: 'IDR', RM: 'MYR', TL: 'TRY', 'руб.': 'RUB' },
};

/**
 * Maps each symbol that several currencies use to their codes. The symbol means the game's default currency if that is
 * in the list, and otherwise the first code.
 */
export const SHARED_SYMBOLS: Readonly<Record<string, readonly string[]>> = {
  $: ['USD', 'CAD', 'AUD', 'NZD', 'SGD', 'HKD', 'TWD', 'MXN', 'ARS', 'CLP', 'COP', 'UYU'],
  '¥': ['JPY', 'CNY'],
  '￥': ['JPY', 'CNY'],
  元: ['CNY', 'TWD'],
  '₨': ['INR', 'PKR', 'LKR', 'NPR'],
  Rs: ['INR', 'PKR', 'LKR', 'NPR'],
  'Rs.': ['INR', 'PKR', 'LKR', 'NPR'],
  // No krona or krone is the obvious default, so the first entry is the placeholder `KR`, which is not an ISO code.
  kr: ['KR', 'SEK', 'NOK', 'DKK', 'ISK'],
  'kr.': ['KR', 'SEK', 'NOK', 'DKK', 'ISK'],
};

/**
 * The currencies whose smallest unit in ISO 4217 is not a hundredth, by their number of decimals. `Intl` can't give this,
 * since it reports the decimals in everyday use, such as none for IDR.
 */
export const CURRENCIES_BY_DECIMALS: Readonly<Record<number, readonly string[]>> = {
  0: 'BIF CLP DJF GNF ISK JPY KMF KRW PYG RWF UGX UYI VND VUV XAF XOF XPF'.split(' '),
  3: 'BHD IQD JOD KWD LYD OMR TND'.split(' '),
  4: ['CLF', 'UYW'],
};

/** Maps every known symbol to its currency code, for a game with this default currency. */
export function codesBySymbol(defaultCurrency: string | null | undefined): Record<string, string> {
  const shared = Object.entries(SHARED_SYMBOLS).map(([symbol, codes]): [string, string] => [
    symbol,
    codes.find((code) => code === defaultCurrency?.toUpperCase()) ?? codes[0]!,
  ]);
  return { ...CURRENCY_SYMBOLS, ...Object.fromEntries(shared) };
}

/** Given a currency's code or symbol, returns its code followed by every symbol that stands for it. */
export function spellingsOfCurrency(currency: string): string[] {
  const codes = codesBySymbol(null);
  const code = codes[currency] ?? currency;
  return [code, ...Object.keys(codes).filter((symbol) => codes[symbol] === code)];
}

/**
 * Returns the currencies that have a symbol or code for which `matches` is true. Each is in the form that an import
 * stores: an ISO code, or the symbol itself if several currencies share it.
 */
export function currenciesMatching(matches: (spelling: string) => boolean): string[] {
  return [...Object.keys(codesBySymbol(null)), ...Intl.supportedValuesOf('currency')]
    .filter(matches)
    .map((spelling) => CURRENCY_SYMBOLS[spelling] ?? spelling);
}

/** Names the property in which an import stores an amount's currency: `price.currency` for a `price` of `€4.99`. */
export const currencyPropertyOf = (amountProperty: string): string => `${amountProperty}.currency`;
