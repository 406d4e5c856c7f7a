import 'reflect-metadata';
import type { GraphQLSchema } from 'graphql';
import { buildSchemaSync } from 'type-graphql';
import { AlertResolver, GameAlertsResolver } from './alerts/resolver.js';
import { WebhookResolver } from './alerts/webhook-resolver.js';
import { AnnotationResolver } from './annotations/resolver.js';
import {
  BattleMemberResolver,
  BattleResolver,
  GameBattlesResolver,
  PlayerBattlesResolver,
} from './battles/resolver.js';
import { BattleStatsResolver } from './battles/stats-resolver.js';
import { ClanResolver, GameClansResolver, PlayerClanResolver } from './clans/resolver.js';
import { CohortResolver, GameCohortsResolver } from './cohorts/resolver.js';
import { ColumnarCopyResolver } from './copy/resolver.js';
import { DashboardResolver, GameDashboardsResolver } from './dashboards/resolver.js';
import { EconomyResolver } from './economy/resolver.js';
import { EventStatsResolver } from './event-stats/resolver.js';
import { EventResolver, GameEventsResolver, PlayerEventsResolver } from './events/resolver.js';
import { ExperimentMutations } from './experiments/mutations.js';
import {
  ExperimentResolver,
  GameExperimentsResolver,
  PlayerVariantResolver,
} from './experiments/resolver.js';
import { ExportResolver } from './exports/resolver.js';
import { ForecastResolver } from './forecasts/resolver.js';
import { FunnelResolver } from './funnels/resolver.js';
import { GameResolver } from './games/resolver.js';
import { ImportMutations, UploadResolver } from './imports/mutations.js';
import { GameImportsResolver, ImportResolver } from './imports/resolver.js';
import { JobResolver } from './jobs/resolver.js';
import { ApiKeyResolver } from './keys/resolver.js';
import { KpiResolver } from './kpis/resolver.js';
import { ProgressionResolver } from './levels/resolver.js';
import { FeatureSetResolver } from './models/feature-resolver.js';
import { GameModelsResolver, JobModelResolver, ModelResolver } from './models/resolver.js';
import { MoneyResolver } from './money/resolver.js';
import { GamePathsResolver, PathsReportResolver } from './paths/resolver.js';
import { PlayerErasureResolver } from './players/erasure-resolver.js';
import { GamePlayersResolver, PlayerResolver } from './players/resolver.js';
import { PollingResolver } from './polling/resolver.js';
import {
  ClanPredictionResolver,
  GamePredictorResolver,
  PlayerPredictionResolver,
  PredictorResolver,
} from './predictors/resolver.js';
import {
  BaselineCandidateResolver,
  GamePropensityResolver,
  PlayerPropensityResolver,
  PredictorPropensityResolver,
  ScoringResolver,
} from './propensity/resolver.js';
import { GameRejectionsResolver, RejectionResolver } from './rejections/resolver.js';
import { GameRetentionResolver, RetentionSeriesResolver } from './retention/resolver.js';
import { ScheduleResolver } from './schedules/resolver.js';
import { PlayerSegmentResolver, SegmentResolver } from './segments/segment-resolver.js';
import { GameSegmentationResolver, SegmentationResolver } from './segments/segmentation-resolver.js';
import { SubjectResolver } from './subjects/resolver.js';
import { TrackingResolver } from './tracking/resolver.js';

export function createSchema(): GraphQLSchema {
  const schema = buildSchemaSync({
    resolvers: [
      ...([GameResolver, JobResolver, ApiKeyResolver] as const),
      ...[GameRetentionResolver, RetentionSeriesResolver, KpiResolver, EventStatsResolver, FunnelResolver],
      ...[GamePathsResolver, PathsReportResolver],
      ...[ProgressionResolver, EconomyResolver, MoneyResolver, ForecastResolver],
      ...[GamePlayersResolver, PlayerResolver, PlayerErasureResolver],
      ...[
        GameBattlesResolver,
        PlayerBattlesResolver,
        BattleResolver,
        BattleMemberResolver,
        BattleStatsResolver,
      ],
      ...[GameEventsResolver, PlayerEventsResolver, EventResolver],
      ...[GameClansResolver, PlayerClanResolver, ClanResolver, SubjectResolver],
      ...[GameCohortsResolver, CohortResolver, ColumnarCopyResolver],
      ...[GameModelsResolver, JobModelResolver, ModelResolver, FeatureSetResolver, ScheduleResolver],
      ...[GameSegmentationResolver, SegmentationResolver, PlayerSegmentResolver, SegmentResolver],
      ...[GamePredictorResolver, PredictorResolver, PlayerPredictionResolver, ClanPredictionResolver],
      ...[GamePropensityResolver, PlayerPropensityResolver, PredictorPropensityResolver, ScoringResolver],
      BaselineCandidateResolver,
      ...[GameExperimentsResolver, ExperimentResolver, ExperimentMutations, PlayerVariantResolver],
      ...[GameImportsResolver, ImportResolver, UploadResolver, ImportMutations],
      ...[GameAlertsResolver, AlertResolver, WebhookResolver],
      ...[GameDashboardsResolver, DashboardResolver, AnnotationResolver],
      ...[GameRejectionsResolver, RejectionResolver, TrackingResolver, PollingResolver, ExportResolver],
    ],
  });
  // type-graphql has no option for describing the Query and Mutation types.
  schema.getQueryType()!.description =
    'The entry points for reading. Start at `game`: every report is a field of `Game`.';
  schema.getMutationType()!.description =
    'The operations that change something. Each needs an API key with the `ADMIN` scope, unless it says otherwise.';
  return schema;
}
