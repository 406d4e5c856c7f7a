import type { Game } from '../../entities/game.js';
import { quoted } from '../records.js';
import type { Receipt, Tracker } from './tracker.js';

/** A report that a player has seen their variant of an experiment. */
export interface ExposureMessage {
  experiment: string;
  playerId?: string | null;
  anonymousId?: string | null;
  variant?: string | null;
  occurredAt?: Date | null;
}

/**
 * Tracks experiment exposures as `$exposure` events. An exposure without a variant gets the one that `assign` returns,
 * and is rejected if that is null.
 */
export async function trackExposures(
  tracker: Tracker,
  game: Game,
  exposures: readonly ExposureMessage[],
  assign: (playerId: string, experiment: string) => Promise<string | null>,
): Promise<Receipt> {
  const assigned = await Promise.all(
    exposures.map(async (exposure, index) => ({
      ...exposure,
      index,
      variant:
        exposure.variant ??
        (await assign((exposure.playerId ?? exposure.anonymousId ?? '').trim(), exposure.experiment)),
    })),
  );
  const sent = assigned.filter(({ variant }) => variant !== null);
  const messages = sent.map(({ playerId = null, anonymousId = null, experiment, variant, occurredAt }) => ({
    event: '$exposure',
    userId: playerId,
    anonymousId,
    timestamp: occurredAt?.toISOString() ?? null,
    properties: { experiment, variant },
  }));
  const { accepted, rejected } = await tracker.track(game, messages, { type: 'track' });
  const unassigned = assigned.flatMap(({ index, variant, experiment }) =>
    variant === null
      ? { index, reason: `The player is in no running experiment ${quoted(experiment)}.` }
      : [],
  );
  return {
    accepted,
    rejected: [
      ...rejected.map(({ index, reason }) => ({ index: sent[index]!.index, reason })),
      ...unassigned,
    ].sort((a, b) => a.index - b.index),
  };
}
