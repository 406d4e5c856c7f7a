import { setImmediate as yieldToRequests } from 'node:timers/promises';
import { dayOf } from '../../analytics/calendar.js';
import { offsetsToTally } from '../../analytics/retention/curve.js';
import type { StartDayCounts } from '../../analytics/retention/start-day-table.js';
import { RetentionTally } from '../../analytics/retention/tally.js';
import type { Span } from '../../analytics/retention/windows.js';
import type { Game } from '../../entities/game.js';
import { LimitError } from '../../errors.js';
import type { Db } from '../../store/database.js';
import { isNarrowing } from '../../store/player-filter.js';
import { activitySource } from '../../store/summaries/activity-source.js';
import { BLOCK_SIZE } from '../../store/summaries/blocks.js';
import { readRetentionTable } from '../../store/summaries/read-retention-table.js';
import { readActivityKinds, type SummaryState } from '../../store/summaries/read-state.js';
import type { PlayerCache, PlayerView } from '../player-cache.js';
import { isFiltering, kindMask } from './activity-filter.js';
import { spanOf, type RetentionQuestion } from './question.js';
import { seriesSorter, type SeriesSorter } from './series.js';

/** The pass runs on the server's own thread, where the copy is, and lets other requests in this often. */
const SLICE_MS = 1;
const MAX_TALLY_BYTES = 128 * 2 ** 20;

export interface Counted {
  state: SummaryState;
  counts: { key: string | null; name: string | null; days: StartDayCounts[] }[];
}

/** Counts a question's players by series and start day: from the materialized table if it has the answer, else one by one. */
export async function countStartDays(
  db: Db,
  cache: PlayerCache,
  game: Game,
  question: RetentionQuestion,
  warnings: string[],
): Promise<Counted> {
  if (isMaterialized(question)) {
    const { state, days } = await readRetentionTable(db, game, offsetsToTally(question));
    const { from, to } = spanOf(question.started);
    return {
      state,
      counts: [{ key: null, name: null, days: days.filter(({ day }) => from <= day && day <= to) }],
    };
  }
  return cache.read(db, game, async (view) => {
    const sorter = await seriesSorter(view, game, question, warnings);
    const tally = await tallyPlayers(view, question, sorter, warnings);
    return {
      state: view.state,
      counts: sorter.keys.map((key, series) => ({
        key,
        name: sorter.nameOf(key),
        days: tally.counts(series),
      })),
    };
  });
}

function isMaterialized({
  kind,
  unit,
  brackets,
  startedBy,
  returnedBy,
  where,
  breakdown,
  skipsActions,
}: RetentionQuestion): boolean {
  const isOfEveryone =
    !breakdown && !isNarrowing(where) && !isFiltering(startedBy) && !isFiltering(returnedBy);
  return isOfEveryone && kind === 'BOUNDED' && unit === 'DAY' && !brackets?.length && skipsActions === true;
}

async function tallyPlayers(
  view: PlayerView,
  question: RetentionQuestion,
  sorter: SeriesSorter,
  warnings: string[],
): Promise<RetentionTally> {
  const { kind, unit, startedBy, returnedBy } = question;
  const kinds =
    isFiltering(startedBy) || isFiltering(returnedBy)
      ? await readActivityKinds(view.db, view.state.gameId)
      : [];
  const startKinds = kindMask('startedBy', startedBy, kinds, warnings);
  const tally = new RetentionTally(
    {
      kind,
      unit,
      offsets: offsetsToTally(question),
      brackets: question.brackets ?? [],
      started: startDays(view.state, question),
      startedBy: startKinds,
      startsWithBattle:
        startKinds !== null && kinds.every(({ id, event }) => startKinds[id] === 0 || event === 'battle'),
      returnedBy: kindMask('returnedBy', returnedBy, kinds, warnings),
      countsActions: !question.skipsActions,
    },
    BLOCK_SIZE,
  );

  const activity = await view.open(activitySource);
  let sliceEnd = performance.now() + SLICE_MS;
  for (let block = 0; block < view.blockCount; block++) {
    tally.add(await activity(block), await sorter.sort(block));
    if (tally.bytes > MAX_TALLY_BYTES) {
      throw new LimitError(
        'The report has too many cells. Ask for fewer offsets or series, or a shorter range of starts.',
      );
    }
    if (performance.now() > sliceEnd) {
      await yieldToRequests();
      sliceEnd = performance.now() + SLICE_MS;
    }
  }
  return tally;
}

/** The asked range of starts, cut to the days that the game has. */
function startDays({ firstDay, lastDay, today }: SummaryState, question: RetentionQuestion): Span {
  const { from, to } = spanOf(question.started);
  return { from: Math.max(from, dayOf(firstDay ?? today)), to: Math.min(to, dayOf(lastDay ?? today)) };
}
