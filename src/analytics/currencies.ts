/** The symbols that name one currency, with its ISO code. */
export const CURRENCY_SYMBOLS: Readonly<Record<string, string>> = {
  ...{ '€': 'EUR', '£': 'GBP', '₩': 'KRW', '₹': 'INR', '₽': 'RUB', '₺': 'TRY', '₫': 'VND', '₴': 'UAH' },
  ...{ '₪': 'ILS', '₱': 'PHP', '฿': 'THB', '₦': 'NGN', '₸': 'KZT', '₡': 'CRC', '₲': 'PYG', '₾': 'GEL' },
  ...{ '₼': 'AZN', '₵': 'GHS', '₮': 'MNT', '₭': 'LAK', '֏': 'AMD', '৳': 'BDT', '៛': 'KHR', '₿': 'BTC' },
  ...{ usd: 'USD', eur: 'EUR', gbp: 'GBP', jpy: 'JPY', '￡': 'GBP', руб: 'RUB', грн: 'UAH', 'Fr.': 'CHF' },
  ...{ US$: 'USD', CA$: 'CAD', C$: 'CAD', A$: 'AUD', AU$: 'AUD', NZ$: 'NZD', HK$: 'HKD', NT$: 'TWD' },
  ...{ MX$: 'MXN', R$: 'BRL', S$: 'SGD', 'CN¥': 'CNY', 'JP¥': 'JPY', 円: 'JPY', 원: 'KRW', '￦': 'KRW' },
  ...{ zł: 'PLN', Kč: 'CZK', Ft: 'HUF', lei: 'RON', Rp: 'IDR', RM: 'MYR', TL: 'TRY', 'руб.': 'RUB' },
};

/** The symbols that several currencies share. A game's default currency settles which, and otherwise it is the first. */
export const SHARED_SYMBOLS: Readonly<Record<string, readonly string[]>> = {
  $: ['USD', 'CAD', 'AUD', 'NZD', 'SGD', 'HKD', 'TWD', 'MXN', 'ARS', 'CLP', 'COP', 'UYU'],
  '¥': ['JPY', 'CNY'],
  '￥': ['JPY', 'CNY'],
  元: ['CNY', 'TWD'],
  '₨': ['INR', 'PKR', 'LKR', 'NPR'],
  Rs: ['INR', 'PKR', 'LKR', 'NPR'],
  'Rs.': ['INR', 'PKR', 'LKR', 'NPR'],
  // No crown is the usual one.
  kr: ['KR', 'SEK', 'NOK', 'DKK', 'ISK'],
  'kr.': ['KR', 'SEK', 'NOK', 'DKK', 'ISK'],
};

/** Every symbol's code in a game with this default currency. */
export function codesBySymbol(defaultCurrency: string | null | undefined): Record<string, string> {
  const shared = Object.entries(SHARED_SYMBOLS).map(([symbol, codes]): [string, string] => [
    symbol,
    codes.find((code) => code === defaultCurrency?.toUpperCase()) ?? codes[0]!,
  ]);
  return { ...CURRENCY_SYMBOLS, ...Object.fromEntries(shared) };
}

/** The code and the symbols that mean the same as this code or symbol. */
export function spellingsOfCurrency(currency: string): string[] {
  const codes = codesBySymbol(null);
  const code = codes[currency] ?? currency;
  return [code, ...Object.keys(codes).filter((symbol) => codes[symbol] === code)];
}

/** The currencies, as an import stores them, that have a symbol or a code which `fits`. */
export function currenciesWritten(fits: (spelling: string) => boolean): string[] {
  return [...Object.keys(codesBySymbol(null)), ...Intl.supportedValuesOf('currency')]
    .filter(fits)
    .map((spelling) => CURRENCY_SYMBOLS[spelling] ?? spelling);
}

/** The property in which an import keeps the currency that an amount was written with. */
export const currencyPropertyOf = (amountProperty: string): string => `${amountProperty}.currency`;
