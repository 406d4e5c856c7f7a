export const TIME_ZONES = ['UTC', ...Intl.supportedValuesOf('timeZone').filter((zone) => zone.includes('/'))];
export const CURRENCIES = Intl.supportedValuesOf('currency');
