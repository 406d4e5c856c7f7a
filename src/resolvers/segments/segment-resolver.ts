import { Arg, Args, Ctx, FieldResolver, ID, Int, Mutation, Resolver, Root } from 'type-graphql';
import { authorisedGame } from '../../access/principal.js';
import type { Player } from '../../entities/player.js';
import { DEFAULT_SEGMENTATION } from '../../entities/segment.js';
import * as profile from '../../reports/models/segment-profile.js';
import type { LabelledPlayer } from '../../store/models/labels.js';
import { renameSegment, type ModelSegment } from '../../store/models/segments.js';
import { pagePlayers } from '../../store/players.js';
import { readsOf } from '../../store/reads/reads.js';
import { SCAN_COST } from '../common/cost.js';
import { globalId, ID_DESCRIPTION } from '../common/ids.js';
import { withTotalCount, PageArgs, type CountedPage } from '../common/paging.js';
import { Needs } from '../common/permissions.js';
import type { Context } from '../context.js';
import { GAME_SLUG } from '../games/types.js';
import { PlayerConnection, PlayerType } from '../players/types.js';
import { SegmentFeature, SegmentType } from './types.js';

const SEGMENTATION_NAME = { defaultValue: DEFAULT_SEGMENTATION, description: "The segmentation's name." };

@Resolver(() => PlayerType)
export class PlayerSegmentResolver {
  @Needs('LABELS')
  @FieldResolver(() => SegmentType, {
    nullable: true,
    description:
      "The player's segment in the segmentation's champion (served version). Null if there is no champion, if the player has none of its features, and until a new player's first refresh.",
  })
  segment(
    @Root() player: Player | LabelledPlayer,
    @Arg('segmentation', () => String, SEGMENTATION_NAME) name: string,
    @Ctx() { loaders }: Context,
  ): ModelSegment | undefined | Promise<ModelSegment | undefined> {
    const segmentOf = (labelled: LabelledPlayer | null): ModelSegment | undefined =>
      labelled?.segments.find(({ model }) => model.name === name);
    return 'segments' in player ? segmentOf(player) : loaders.labelledPlayer(player).then(segmentOf);
  }
}

@Resolver(() => SegmentType)
export class SegmentResolver {
  @Needs('LABELS')
  @FieldResolver(() => ID, { description: ID_DESCRIPTION })
  id(@Root() segment: ModelSegment): string {
    return globalId('Segment', segment.modelId, segment.cluster);
  }

  @FieldResolver(() => Int, {
    description:
      'How many players are in the segment. The count is kept up to date only in the champion (served version).',
  })
  size(@Root() segment: ModelSegment, @Ctx() { loaders }: Context): Promise<number> {
    return loaders.segmentSize(segment);
  }

  @FieldResolver(() => [SegmentFeature], {
    description: "The segment's typical player: its members' mean of every feature at training.",
  })
  centroid(@Root() { model, cluster }: ModelSegment): profile.SegmentFeature[] {
    return profile.centroidOf(model, cluster);
  }

  @FieldResolver(() => [SegmentFeature], {
    description:
      'The features that set the segment apart: those whose mean is at least 0.4 standard deviations from the mean of all players, the furthest first.',
  })
  traits(@Root() { model, cluster }: ModelSegment): profile.SegmentFeature[] {
    return profile.traitsOf(model, cluster);
  }

  @FieldResolver(() => PlayerConnection, {
    complexity: SCAN_COST,
    description: 'The players in the segment, in order of player id.',
  })
  async members(
    @Root() segment: ModelSegment,
    @Args(() => PageArgs) page: PageArgs,
    @Ctx() { db, loaders }: Context,
  ): Promise<CountedPage<Player>> {
    const reads = readsOf(db, await loaders.game(segment.model.gameId));
    return withTotalCount(pagePlayers(reads, { segment }, page), () => loaders.segmentSize(segment));
  }

  @Needs('ANALYST')
  @Mutation(() => SegmentType, {
    description:
      "Renames a segment of a segmentation's champion (served version). The name applies to the segment with that key in every version. Needs `ANALYST`.",
  })
  async renameSegment(
    @Arg('game', () => String, GAME_SLUG) slug: string,
    @Arg('segmentation', () => String, SEGMENTATION_NAME) segmentation: string,
    @Arg('key', () => String, { description: "The segment's key." }) key: string,
    @Arg('name', () => String, { description: "The segment's new display name." }) name: string,
    @Ctx() { db, principal }: Context,
  ): Promise<ModelSegment> {
    return renameSegment(
      db,
      { gameId: (await authorisedGame(db, principal, slug)).id, name: segmentation },
      key,
      name,
    );
  }
}
