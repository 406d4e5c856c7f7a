import { looseName } from '../words.js';
import { sourceKey } from './ad-networks.js';

/** A row of the campaign report: a campaign of one source. Players without a campaign have a row for each source. */
export interface Campaign {
  campaign: string | null;
  source: string | null;
}

/** How an ad network names what it charged for. */
export interface NamedCost extends Campaign {
  campaignId: string | null;
}

const fold = (text: string | null): string => text?.normalize('NFKC').trim().toLowerCase() ?? '';

/**
 * Numbers the campaigns of some spend, and finds the one that brought a player. A player's campaign matches by name, in any
 * case, or by id. Networks and attribution providers spell sources differently, so a source only tells campaigns of one
 * name apart.
 */
export class CampaignMatcher {
  /** Every campaign so far, by its number. */
  readonly campaigns: Campaign[] = [];
  private readonly numbers = new Map<string, number>();
  /** The latest name of each campaign that has an id, since a campaign can be renamed. */
  private readonly namesById = new Map<string, string | null>();
  /** The campaigns with spend, under each of their names and ids. */
  private readonly paid = new Map<string, Set<number>>();
  private readonly paidSources = new Set<string>();

  /** `costs` are oldest first. If players have no sources, the campaigns of one name are taken together. */
  constructor(
    costs: readonly NamedCost[],
    private readonly playersHaveSources: boolean,
  ) {
    for (const cost of costs) if (cost.campaignId !== null) this.namesById.set(idOf(cost), cost.campaign);
    for (const cost of costs) {
      const number = this.ofCost(cost);
      if (cost.source !== null) this.paidSources.add(sourceKey(cost.source));
      for (const name of [cost.campaign, cost.campaignId])
        if (name !== null)
          this.paid.set(fold(name), (this.paid.get(fold(name)) ?? new Set<number>()).add(number));
    }
  }

  ofCost(cost: NamedCost): number {
    const campaign = cost.campaignId === null ? cost.campaign : this.namesById.get(idOf(cost))!;
    const source = this.playersHaveSources || campaign === null ? sourceKey(cost.source) : '';
    const number = this.numberOf(`spend\0${fold(campaign)}\0${source}`, { campaign, source: cost.source });
    if (sourceKey(this.campaigns[number]!.source) !== sourceKey(cost.source))
      this.campaigns[number]!.source = null;
    return number;
  }

  /** Returns the campaign with spend that a player came from, or else one without spend. */
  ofPlayer(campaign: string | null, source: string | null): number {
    const named = [...(this.paid.get(fold(campaign)) ?? [])];
    const sourceOf = (number: number): string => sourceKey(this.campaigns[number]!.source);
    const own = sourceKey(source);
    const ofOwnSource = named.find((number) => sourceOf(number) === own);
    if (ofOwnSource !== undefined) return ofOwnSource;
    const isOfAnotherSource = named.length === 1 && sourceOf(named[0]!) !== '' && this.paidSources.has(own);
    if (named.length === 1 && !isOfAnotherSource) return named[0]!;
    return this.numberOf(`players\0${fold(campaign)}\0${sourceKey(source)}`, {
      campaign: campaign?.trim() || null,
      source: source?.trim() || null,
    });
  }

  private numberOf(key: string, campaign: Campaign): number {
    let number = this.numbers.get(key);
    if (number === undefined) this.numbers.set(key, (number = this.campaigns.push(campaign) - 1));
    return number;
  }
}

function idOf({ source, campaignId }: NamedCost): string {
  return `${sourceKey(source)}\0${campaignId!}`;
}

let codesByName: Map<string, string> | undefined;

/** Gives a country's code, such as `GB`, from its code or its English name. Any other text is given in capitals. */
export function countryCode(country: string): string {
  codesByName ??= listCountries();
  return codesByName.get(looseName(country)) ?? country.trim().toUpperCase();
}

function listCountries(): Map<string, string> {
  const names = new Intl.DisplayNames('en', { type: 'region', fallback: 'none' });
  const letters = Array.from({ length: 26 }, (_, index) => String.fromCharCode(65 + index));
  const codes = letters.flatMap((first) => letters.map((second) => first + second));
  // A withdrawn code, such as DD, has the name of the country that took its place.
  const current = codes.filter((code) => names.of(code) && new Intl.Locale(`und-${code}`).region === code);
  return new Map([
    ...current.map((code): [string, string] => [looseName(names.of(code)!), code]),
    ...Object.entries({ uk: 'GB', usa: 'US', turkey: 'TR', hongkong: 'HK', republicofkorea: 'KR' }),
  ]);
}
