import { Field, ID, InputType, Int, ObjectType } from 'type-graphql';
import { MAX_TILES } from '../../store/dashboards/dashboards.js';
import { ID_DESCRIPTION } from '../common/ids.js';

const DASHBOARD_PARAMETERS =
  "The filter and dates that apply to all of the charts, as the query string of the console's address. The filter narrows each chart's own, and the dates replace them.";
const IS_WIDE = "Whether the chart takes the dashboard's whole width, instead of half.";

@ObjectType()
@InputType()
abstract class ChartDefinitionType {
  @Field(() => String, { description: "The chart's name, which is unique in its game." })
  name!: string;

  @Field(() => String, { description: "The console's view that draws the chart, such as `retention`." })
  view!: string;

  @Field(() => String, { description: "The title of the chart's card in that view, such as `Cohorts`." })
  card!: string;

  @Field(() => String, {
    description:
      "The view's choices, as the query string of the console's address, such as `period=DAY&dates=last-30-days`.",
  })
  parameters!: string;
}

@ObjectType('Chart', {
  description: 'A saved chart. It holds a question, and its figures are computed each time it is shown.',
})
export class ChartType extends ChartDefinitionType {
  @Field(() => ID, { description: ID_DESCRIPTION })
  id!: string;
}

@InputType({ description: 'A chart to save.' })
export class SaveChartInput extends ChartDefinitionType {
  @Field(() => ID, { nullable: true, description: 'The chart to replace. If left out, a new one is made.' })
  id?: string | null;
}

@ObjectType('Tile', { description: "A saved chart's place on a dashboard." })
export class TileType {
  @Field(() => ChartType, { description: 'The chart, which may be on other dashboards too.' })
  chart!: ChartType;

  @Field(() => Boolean, { description: IS_WIDE })
  isWide!: boolean;
}

@InputType({ description: "A saved chart's place on a dashboard." })
class TileInput {
  @Field(() => ID, { description: "The chart's id." })
  chartId!: string;

  @Field(() => Boolean, { description: IS_WIDE })
  isWide = false;
}

@ObjectType('Dashboard', {
  description: 'A named arrangement of saved charts, which every key that may read the game sees.',
})
export class DashboardType {
  @Field(() => ID, { description: ID_DESCRIPTION })
  id!: string;

  @Field(() => String, { description: "The dashboard's name, which is unique in its game." })
  name!: string;

  @Field(() => String, { description: DASHBOARD_PARAMETERS })
  parameters!: string;

  @Field(() => Int, { description: 'How many times the dashboard has been saved.' })
  version!: number;
}

@InputType({
  description: 'A new dashboard, or the parts of one to change. What is left out stays as it is.',
})
export class SaveDashboardInput {
  @Field(() => ID, {
    nullable: true,
    description: 'The dashboard to change. If left out, a new one is made.',
  })
  id?: string | null;

  @Field(() => Int, {
    nullable: true,
    description:
      "The `version` that was read. If someone has saved the dashboard since, the change is refused, so that theirs isn't lost. If left out, it is not checked.",
  })
  version?: number | null;

  @Field(() => String, { nullable: true, description: 'The name, which a new dashboard needs.' })
  name?: string | null;

  @Field(() => [TileInput], { nullable: true, description: `Up to ${MAX_TILES} charts, in reading order.` })
  tiles?: TileInput[] | null;

  @Field(() => String, { nullable: true, description: DASHBOARD_PARAMETERS })
  parameters?: string | null;
}
