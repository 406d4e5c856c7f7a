/** Each time zone abbreviation's usual offset from UTC, in hours. One such as `PT` covers both winter and summer. */
const USUAL_OFFSETS: Readonly<Record<string, number | number[]>> = {
  ...{ HST: -10, HDT: -9, AKST: -9, AKDT: -8, PST: -8, PDT: -7, MST: -7, MDT: -6, CST: -6, CDT: -5 },
  ...{ EST: -5, EDT: -4, AST: -4, ADT: -3, NST: -3.5, NDT: -2.5 },
  ...{ PT: [-8, -7], MT: [-7, -6], CT: [-6, -5], ET: [-5, -4] },
  ...{ BRT: -3, BRST: -2, ART: -3, UYT: -3, CLT: -4, CLST: -3, BOT: -4, VET: -4, COT: -5, PET: -5 },
  ...{ WET: 0, WEST: 1, BST: 1, CET: 1, CEST: 2, MET: 1, MEST: 2, MEZ: 1, MESZ: 2, EET: 2, EEST: 3 },
  ...{
    MSK: 3,
    TRT: 3,
    WAT: 1,
    CAT: 2,
    SAST: 2,
    EAT: 3,
    IDT: 3,
    IRST: 3.5,
    GST: 4,
    PKT: 5,
    IST: 5.5,
    NPT: 5.75,
  },
  ...{ ICT: 7, WIB: 7, WITA: 8, WIT: 9, HKT: 8, SGT: 8, MYT: 8, PHT: 8, JST: 9, KST: 9 },
  ...{ AWST: 8, ACST: 9.5, ACDT: 10.5, AEST: 10, AEDT: 11, NZST: 12, NZDT: 13 },
};

/** Exceptions to the usual offsets, by a pattern for the IANA zone's name: in `Asia/Shanghai`, `CST` is UTC+8. */
const REGIONAL_OFFSETS: readonly [zones: RegExp, abbreviation: string, hours: number][] = [
  [/Shanghai|Taipei|Macau/, 'CST', 8],
  [/Havana/, 'CST', -5],
  [/Havana/, 'CDT', -4],
  [/Manila/, 'PST', 8],
  [/Dublin/, 'IST', 1],
  [/Jerusalem|Tel_Aviv/, 'IST', 2],
  [/Dhaka/, 'BST', 6],
  [/Riyadh|Baghdad|Kuwait|Qatar|Bahrain/, 'AST', 3],
];

/** Returns the offsets from UTC, in milliseconds, that an abbreviation can mean in a zone. Empty if it is unknown. */
export function offsetsOf(abbreviation: string, timeZone: string): number[] {
  const local = REGIONAL_OFFSETS.find(([zones, name]) => name === abbreviation && zones.test(timeZone));
  return [local?.[2] ?? USUAL_OFFSETS[abbreviation] ?? []].flat().map((hours) => hours * 3_600_000);
}
