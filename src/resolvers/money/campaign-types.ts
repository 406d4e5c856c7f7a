import { Field, Float, InputType, Int, ObjectType } from 'type-graphql';
import type { DateRange } from '../../entities/condition.js';
import {
  CAMPAIGN_OFFSETS,
  type CampaignMatch,
  type CampaignQuestion,
} from '../../reports/money/campaigns.js';
import { enumType } from '../common/enums.js';
import { DateRangeInput } from '../common/filters.js';
import { AudienceInput } from '../common/player-filter.js';
import { DateScalar, Decimal } from '../common/scalars.js';
import { SeriesType } from '../common/series.js';
import { CurrencyAmount, MoneyReportType, TAKEN_REVENUE } from './revenue-types.js';
import { AttributionType, RevenueSettingType } from './setting-types.js';

const overriding = (what: string): { nullable: true; description: string } => ({
  nullable: true,
  description: `The field of players that holds their ${what}. If left out, that of \`Game.attributionSetting\`, or else one with a usual name.`,
});

@InputType({
  description:
    'Which days and players to set against their spend. A filter or a breakdown takes a share of each cost: that of its installs among those of the same campaign, country and day.',
})
export class CampaignsInput extends AudienceInput implements CampaignQuestion {
  @Field(() => [Int], {
    description: 'The days since install at which to give the return on spend. The install day is 0.',
  })
  offsets = CAMPAIGN_OFFSETS;

  @Field(() => DateRangeInput, {
    nullable: true,
    description:
      "The days of the spend, and of the players' starts (install or first activity, whichever is earlier). If left out, all days.",
  })
  during?: DateRange | null;

  @Field(() => DateScalar, {
    nullable: true,
    description:
      "The last day that counts as complete, which decides who is eligible at each offset. If left out, the day before the game's latest activity.",
  })
  through?: string | null;

  @Field(() => String, overriding("campaign's name or id"))
  campaignProperty?: string | null;

  @Field(() => String, overriding('ad network'))
  sourceProperty?: string | null;

  @Field(() => String, overriding('country'))
  countryProperty?: string | null;
}

const CampaignMatchEnum = enumType<CampaignMatch>(
  'CampaignMatch',
  'Whether a campaign has both spend and players.',
  {
    MATCHED: 'It has both.',
    NO_SPEND:
      'Its players match no spend. They are organic, or their campaign is spelled otherwise in the spend.',
    NO_INSTALLS: 'Its spend matches no player.',
  },
);

@ObjectType({
  description: 'The return on spend by one day since install, of the days whose installs are that old.',
})
class ReturnPoint {
  @Field(() => Int, { description: 'The number of days since install. The install day is 0.' })
  offset!: number;

  @Field(() => Int, {
    description: 'How many of the installs have completed the day at this offset by `through`.',
  })
  eligible!: number;

  @Field(() => Decimal, { description: 'The spend of the days that are that old.' })
  spend!: string;

  @Field(() => Decimal, {
    description: "The eligible players' net revenue, from each one's start through the day at this offset.",
  })
  revenue!: string;

  @Field(() => Float, {
    nullable: true,
    description: 'Day-N ROAS: `revenue / spend`, where 1 breaks even. Null if those days had no spend.',
  })
  returnOnSpend!: number | null;
}

@ObjectType({ description: "What some installs cost and have brought in, in the report's currency." })
class CampaignReturns {
  @Field(() => Int, { description: "How many players started on the report's days." })
  installs!: number;

  @Field(() => Decimal, { description: "The exact spend on the report's days." })
  spend!: string;

  @Field(() => Float, {
    nullable: true,
    description: 'CPI: `spend / installs`. Null if there is no spend or no install.',
  })
  costPerInstall!: number | null;

  @Field(() => Decimal, {
    description: 'All that these players have brought in so far: purchases and ads, less refunds.',
  })
  revenue!: string;

  @Field(() => Float, {
    nullable: true,
    description: 'ROAS so far: `revenue / spend`, where 1 breaks even. Null if there is no spend.',
  })
  returnOnSpend!: number | null;

  @Field(() => [ReturnPoint], {
    simple: true,
    description: 'One point for each of `offsets`, in that order.',
  })
  points!: ReturnPoint[];

  @Field(() => Int, {
    nullable: true,
    description:
      'The first day since install whose return on spend is at least 1. Null if there is none yet.',
  })
  paybackDay!: number | null;

  @Field(() => ReturnPoint, {
    nullable: true,
    description:
      'The point at `paybackDay`. Its `eligible` says how many installs that rests on. Null if there is no such day.',
  })
  payback!: ReturnPoint | null;
}

@ObjectType({ description: 'One campaign of one source, or the players of one source who have no campaign.' })
class Campaign extends CampaignReturns {
  @Field(() => String, {
    nullable: true,
    description: "The campaign's latest name. Null for players or spend without one.",
  })
  campaign!: string | null;

  @Field(() => String, {
    nullable: true,
    description:
      "The ad network. Null if none is named, or if several ran the campaign and players don't say which brought them.",
  })
  source!: string | null;

  @Field(() => CampaignMatchEnum, { description: 'Whether it has both spend and players.' })
  match!: CampaignMatch;
}

@ObjectType({ description: 'The campaigns of all players, or of one value of a breakdown.' })
class CampaignSeries extends SeriesType {
  @Field(() => [Campaign], {
    description: 'Every campaign, matched or not, the costliest first. Together they make `total`.',
  })
  campaigns!: Campaign[];

  @Field(() => CampaignReturns, {
    description: 'The blended returns: all the spend against all the players, organic ones too.',
  })
  total!: CampaignReturns;
}

@ObjectType('CampaignReport', {
  description: 'Cost per install, return on spend and payback, for each campaign.',
})
export class CampaignReportType extends MoneyReportType {
  @Field(() => DateScalar, {
    nullable: true,
    description:
      'The last day that counted as complete. Null if the game has no activity and the input gave no `through`.',
  })
  through!: string | null;

  @Field(() => String, {
    nullable: true,
    description:
      "The currency of every sum: the game's reporting currency, or else that of its latest spend. Null if no spend or revenue names one.",
  })
  currency!: string | null;

  @Field(() => AttributionType, { description: 'The fields of players that were taken.' })
  attribution!: AttributionType;

  @Field(() => [RevenueSettingType], TAKEN_REVENUE)
  revenueSettings!: RevenueSettingType[];

  @Field(() => Decimal, {
    description:
      'The spend that is in no series, since it bought no player who passes `where`. It is 0 without a filter.',
  })
  filteredSpend!: string;

  @Field(() => [CurrencyAmount], {
    description: 'The spend that is left out because it has no exchange rate, in its own currencies.',
  })
  unconvertedSpend!: CurrencyAmount[];

  @Field(() => [CampaignSeries], {
    description:
      'One series for all players, or one for each value of the breakdown, those with the most installs first. Spend that bought no install is in the series whose key is null.',
  })
  series!: CampaignSeries[];
}
