import { Field, Float, Int, ObjectType } from 'type-graphql';
import type { Balance } from '../../analytics/economy/balances.js';
import type { Flow } from '../../analytics/economy/flow.js';
import type { VirtualCurrency } from '../../reports/economy/currencies.js';
import { DateScalar, Decimal, SafeInt } from '../common/scalars.js';

@ObjectType({
  simpleResolvers: true,
  description:
    "How much of a currency players held. Each player with a balance on these days counts once, by their last. Of one instant's balances, the lowest is the last. Percentiles are interpolated between the two nearest players.",
})
class CurrencyBalance implements Balance {
  @Field(() => Int, { description: 'How many players have a balance.' })
  players!: number;

  @Field(() => Float, { description: 'The mean balance.' })
  mean!: number;

  @Field(() => Float, { description: 'The 10th percentile of the balances.' })
  p10!: number;

  @Field(() => Float, { description: 'The 25th percentile of the balances.' })
  p25!: number;

  @Field(() => Float, { description: 'The median balance.' })
  median!: number;

  @Field(() => Float, { description: 'The 75th percentile of the balances.' })
  p75!: number;

  @Field(() => Float, { description: 'The 90th percentile of the balances.' })
  p90!: number;

  @Field(() => Float, { description: 'The 99th percentile of the balances.' })
  p99!: number;
}

/** The fields that a currency has in common with each of its reasons, periods and levels. */
@ObjectType({ simpleResolvers: true })
abstract class CurrencyFlow implements Flow {
  @Field(() => Decimal, { description: 'How much of the currency players gained.' })
  sources!: string;

  @Field(() => Decimal, {
    description: 'How much of the currency players spent or lost, as a positive amount.',
  })
  sinks!: string;

  @Field(() => Decimal, { description: 'Sources minus sinks.' })
  net!: string;

  @Field(() => SafeInt, { description: 'How many events make up `sources`.' })
  sourceEvents!: number;

  @Field(() => SafeInt, { description: 'How many events make up `sinks`.' })
  sinkEvents!: number;

  @Field(() => Int, {
    description:
      "How many of the series' players have any event or battle on these days. For a level, any event with that level.",
  })
  activePlayers!: number;

  @Field(() => Float, {
    nullable: true,
    description: '`sources` over `activePlayers`. Null if there are none.',
  })
  sourcesPerPlayer!: number | null;

  @Field(() => Float, {
    nullable: true,
    description: '`sinks` over `activePlayers`. Null if there are none.',
  })
  sinksPerPlayer!: number | null;

  @Field(() => Float, { nullable: true, description: '`net` over `activePlayers`. Null if there are none.' })
  netPerPlayer!: number | null;
}

@ObjectType({ simpleResolvers: true, description: "A currency's flow for one reason." })
class CurrencyReason extends CurrencyFlow {
  @Field(() => String, {
    nullable: true,
    description: 'What the currency came from or went to. Null for the events without a reason.',
  })
  reason!: string | null;
}

@ObjectType({ simpleResolvers: true, description: "A currency's flow in one day, week or month." })
class CurrencyPeriod extends CurrencyFlow {
  @Field(() => DateScalar, { description: "The period's first day within `during`." })
  from!: string;

  @Field(() => DateScalar, { description: "The period's last day within `during`." })
  to!: string;

  @Field(() => CurrencyBalance, {
    nullable: true,
    description: "Players' last balances of this period. Null if none of its events has a balance.",
  })
  balance!: Balance | null;
}

@ObjectType({ simpleResolvers: true, description: "A currency's flow at one level." })
class CurrencyLevel extends CurrencyFlow {
  @Field(() => String, { nullable: true, description: 'The level as text. Null for the events without one.' })
  level!: string | null;
}

@ObjectType('VirtualCurrency', { description: 'The flow and the balances of one virtual currency.' })
export class VirtualCurrencyType extends CurrencyFlow implements VirtualCurrency {
  @Field(() => String, {
    nullable: true,
    description: "The currency's name. Null for the events without one.",
  })
  currency!: string | null;

  @Field(() => CurrencyBalance, {
    nullable: true,
    description: "Players' last balances within `during`. Null if no event has a balance.",
  })
  balance!: Balance | null;

  @Field(() => [CurrencyReason], { description: 'The flow by reason, with the most currency moved first.' })
  reasons!: CurrencyReason[];

  @Field(() => [CurrencyPeriod], {
    description: 'The flow in each period with an event of the currency, in order.',
  })
  periods!: CurrencyPeriod[];

  @Field(() => [CurrencyLevel], {
    description:
      'The flow by level, in natural order: 2 before 10. It is empty if the report has neither a `levelProperty` nor `levelEvents`.',
  })
  levels!: CurrencyLevel[];
}
