import { Command } from 'commander';
import { CRITERIA } from '../../analytics/clustering/choose.js';
import { INITIALISATIONS, SELECTION_METHODS } from '../../analytics/clustering/options.js';
import { SCALERS } from '../../analytics/preparation.js';
import { scheduleJob } from '../../jobs/schedules.js';
import {
  checkSegmentSettings,
  SEGMENT_DEFAULTS,
  type SegmentSettings,
  type SelectionSettings,
} from '../../jobs/segments/settings.js';
import { requireGame } from '../../store/games.js';
import {
  decimal,
  examples,
  gameOption,
  listOf,
  oneOf,
  pair,
  scheduleOption,
  wholeNumber,
} from '../arguments.js';
import { printNote } from '../output.js';
import { printNewModel } from '../print-model.js';
import { withDatabase } from '../with-database.js';

const EXAMPLES = examples(
  'run train-segments --game demo',
  'run train-segments --game demo --name newcomers --first-days 3 --scaler standard',
  "run train-segments --game demo --promote --schedule '0 4 * * 1'",
);

export function trainSegmentsCommand(): Command {
  const defaults = SEGMENT_DEFAULTS;
  return new Command('train-segments')
    .description('find the kinds of player in a game, and label every player')
    .addOption(gameOption())
    .option('--name <name>', `the run becomes the next version of this name (default: ${defaults.name})`)
    .option(
      '--features <list>',
      'properties, $activeDays, $battles, $winRate, $modeShare:<mode>, $formatShare:<format>',
      listOf(String),
    )
    .option('--first-days <days>', "count behaviour over each player's first days only", wholeNumber)
    .option('--scaler <scaler>', 'max-abs (the default), standard, unit-length or none', oneOf(SCALERS))
    .option('--log-transform', 'take logarithms before scaling')
    .option(
      '--selection <method=number>',
      'variance=<threshold>, anova=<count> or recursive=<count>',
      selection,
    )
    .option('--min-clusters <k>', `default: ${defaults.minClusters}`, wholeNumber)
    .option('--max-clusters <k>', `default: ${defaults.maxClusters}`, wholeNumber)
    .option(
      '--initialisations <list>',
      'kmeans-plus-plus (the default) and random',
      listOf(oneOf(INITIALISATIONS)),
    )
    .option('--max-iterations <list>', `default: ${defaults.maxIterations.join()}`, listOf(wholeNumber))
    .option('--tolerances <list>', `default: ${defaults.tolerances.join()}`, listOf(decimal))
    .option('--restarts <count>', `default: ${defaults.restarts}`, wholeNumber)
    .option('--folds <count>', `default: ${defaults.folds}`, wholeNumber)
    .option('--choose-by <criterion>', 'elbow (the default), silhouette or davies-bouldin', oneOf(CRITERIA))
    .option('--seed <number>', `default: ${defaults.seed}`, wholeNumber)
    .option('--promote', 'make it the champion even if there is one')
    .addOption(scheduleOption())
    .addHelpText('after', EXAMPLES)
    .action(train);
}

function selection(text: string): SelectionSettings {
  const [name, number] = pair(text, '=', 'anova=4');
  const method = oneOf(SELECTION_METHODS)(name);
  return method === 'VARIANCE'
    ? { method, threshold: decimal(number) }
    : { method, count: wholeNumber(number) };
}

function train({
  game: slug,
  schedule,
  ...options
}: Partial<SegmentSettings> & { game: string; schedule?: string }): Promise<void> {
  const parameters = checkSegmentSettings({ ...SEGMENT_DEFAULTS, ...options });
  return withDatabase(async (context) => {
    const { db } = context;
    const game = await requireGame(db, slug);
    if (schedule !== undefined) {
      const { nextRunAt } = await scheduleJob(db, game, schedule, {
        job: 'train-segments',
        name: parameters.name,
        parameters,
      });
      printNote(`A server will train again at ${nextRunAt.toISOString()}.`);
    }
    await printNewModel(context, { gameId: game.id, name: 'train-segments', parameters });
  });
}
