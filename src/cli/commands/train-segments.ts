import { Command } from 'commander';
import { CRITERIA } from '../../analytics/clustering/choose.js';
import { INITIALISATIONS, SELECTION_METHODS } from '../../analytics/clustering/options.js';
import { SCALERS } from '../../analytics/preparation.js';
import { FEATURE_NAMES } from '../../jobs/models/feature-names.js';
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
import { addFeatureOptions, withFeatureSettings, type FeatureOptions } from '../feature-options.js';
import { printNote } from '../output.js';
import { printNewModel } from '../print-model.js';
import { withDatabase } from '../with-database.js';

const EXAMPLES = examples(
  'run train-segments --game demo',
  'run train-segments --game demo --name newcomers --first-days 3 --scaler standard',
  "run train-segments --game mygame --name buyers --did purchase --features '$count:play,$sum:purchase:price'",
  "run train-segments --game demo --promote --schedule '0 4 * * 1'",
);

export function trainSegmentsCommand(): Command {
  const defaults = SEGMENT_DEFAULTS;
  const command = new Command('train-segments')
    .description("cluster a game's players into segments with k-means, and label every player")
    .addOption(gameOption())
    .option('--name <name>', `the model's name; training adds its next version (default: ${defaults.name})`)
    .option(
      '--features <list>',
      `what to cluster on: player properties, or ${FEATURE_NAMES.join(', ')} (default: chosen from a sample of players)`,
      listOf(String),
    )
    .option(
      '--scaler <scaler>',
      'how to scale features: max-abs (the default), standard, unit-length or none',
      oneOf(SCALERS),
    )
    .option('--log-transform', 'take log(1 + x) of each feature before scaling')
    .option(
      '--selection <method=number>',
      'keep only the most useful features, by variance=<threshold>, anova=<count> or recursive=<count>',
      parseSelection,
    )
    .option(
      '--min-clusters <k>',
      `the smallest number of segments to try (default: ${defaults.minClusters})`,
      wholeNumber,
    )
    .option(
      '--max-clusters <k>',
      `the largest number of segments to try (default: ${defaults.maxClusters})`,
      wholeNumber,
    )
    .option(
      '--initialisations <list>',
      'the k-means initialisations to try: kmeans-plus-plus (the default), random, or both',
      listOf(oneOf(INITIALISATIONS)),
    )
    .option(
      '--max-iterations <list>',
      `the k-means iteration limits to try (default: ${defaults.maxIterations.join()})`,
      listOf(wholeNumber),
    )
    .option(
      '--tolerances <list>',
      `the k-means convergence tolerances to try (default: ${defaults.tolerances.join()})`,
      listOf(decimal),
    )
    .option(
      '--restarts <count>',
      `how many times each k-means fit is started, keeping the best (default: ${defaults.restarts})`,
      wholeNumber,
    )
    .option(
      '--folds <count>',
      `the number of cross-validation folds (default: ${defaults.folds})`,
      wholeNumber,
    )
    .option(
      '--choose-by <criterion>',
      'how to choose the number of segments: elbow (the default), silhouette or davies-bouldin',
      oneOf(CRITERIA),
    )
    .option(
      '--seed <number>',
      `the random seed; the same seed and data give the same segments (default: ${defaults.seed})`,
      wholeNumber,
    )
    .option(
      '--promote',
      'make the new version the champion (the version that is served), even if the model has one',
    )
    .addOption(scheduleOption());
  return addFeatureOptions(command).addHelpText('after', EXAMPLES).action(train);
}

/** Parses --selection, such as `anova=4` or `variance=0.01`. */
function parseSelection(text: string): SelectionSettings {
  const [name, number] = pair(text, '=', 'anova=4');
  const method = oneOf(SELECTION_METHODS)(name);
  return method === 'VARIANCE'
    ? { method, threshold: decimal(number) }
    : { method, count: wholeNumber(number) };
}

async function train({
  game: slug,
  schedule,
  ...options
}: Partial<Omit<SegmentSettings, 'where'>> &
  FeatureOptions & { game: string; schedule?: string }): Promise<void> {
  const parameters = checkSegmentSettings({ ...SEGMENT_DEFAULTS, ...(await withFeatureSettings(options)) });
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
