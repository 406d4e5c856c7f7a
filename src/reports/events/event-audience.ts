import { laterDate } from '../../analytics/calendar.js';
import type { DateRange } from '../../entities/condition.js';
import { checkRange } from '../../store/days.js';
import { segmentationOf } from '../../store/events/segment-field.js';
import { NEEDS_RANGE, requireRawRows } from '../../store/expiry/require-raw-rows.js';
import { earliestStartOf } from '../../store/player-sets/player-set.js';
import type { Reads } from '../../store/reads/reads.js';
import type { EventSelection } from '../../store/reads/selection.js';
import { compileAudience, type Audience, type AudienceQuestion } from '../audience.js';
import { modelWarnings, outcomeWarnings } from '../outcome-grouping.js';

/**
 * Resolves the players of a report on the raw events of some days, and returns a selection of all their events. It refuses
 * expired days, and warns of circular groupings. `fields` are the events' fields that the report reads.
 */
export async function selectAudienceEvents(
  reads: Reads,
  question: AudienceQuestion & { during?: DateRange | null },
  fields: readonly string[],
  warnings: string[],
): Promise<{ audience: Audience; selection: EventSelection }> {
  const { db, game } = reads;
  const from = question.during?.from;
  checkRange('during', question.during);
  const audience = await compileAudience(reads, question, warnings);
  const { players, breakdown } = audience;
  await requireRawRows(db, game.id, laterDate(from, earliestStartOf(players)), NEEDS_RANGE);
  const segmented = await segmentationOf(db, game, question.where, fields);
  warnings.push(
    ...outcomeWarnings(audience, { from }),
    ...modelWarnings([...audience.models, ...(segmented ? [segmented.model] : [])]),
  );
  return { audience, selection: { rows: 'events', players, breakdown, segmented } };
}
