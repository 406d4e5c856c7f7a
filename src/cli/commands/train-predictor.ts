import { Command } from 'commander';
import { SUBJECTS } from '../../entities/subject.js';
import {
  checkPredictorSettings,
  PREDICTOR_DEFAULTS,
  type PredictorSettings,
  type Task,
} from '../../jobs/predictors/settings.js';
import { requireGame } from '../../store/games.js';
import { examples, gameOption, listOf, oneOf, wholeNumber } from '../arguments.js';
import { addFeatureOptions, withFeatureSettings, type FeatureOptions } from '../feature-options.js';
import { parseBehaviour } from '../filter-options.js';
import { printNewModel } from '../print-model.js';
import { withSearchOptions } from '../search-options.js';
import { withDatabase } from '../with-database.js';

const EXAMPLES = examples(
  'run train-predictor --game clash --subject clans --target type',
  'run train-predictor --game demo --subject players --target trophies --algorithms linear --grid strength=0.001,0.1',
  'run train-predictor --game mygame --subject players --target bought --target-behaviour purchase,from-day=1,to-day=7',
);

export function trainPredictorCommand(): Command {
  const command = new Command('train-predictor')
    .description('train a model that predicts one column of players or clans from the other columns')
    .addOption(gameOption())
    .requiredOption('--subject <subject>', 'the rows to train on: players or clans', oneOf(SUBJECTS))
    .requiredOption('--target <column>', 'the column to predict, or a name for --target-behaviour')
    .option(
      '--target-behaviour <behaviour>',
      'predict this behaviour of players, such as purchase,from-day=1,to-day=7',
      parseBehaviour,
    )
    .option('--name <name>', "the model's name; training adds its next version (default: the target column)")
    .option(
      '--task <task>',
      'the kind of prediction: classification or regression (default: inferred from the target column)',
      oneOf<Task>(['CLASSIFICATION', 'REGRESSION']),
    )
    .option(
      '--features <list>',
      'the columns to predict from, or features such as $count:<event> (default: all others except identifiers and times, or else features of events)',
      listOf(String),
    )
    .option('--trusted <list>', 'features to keep even if they seem to leak the target', listOf(String))
    .option(
      '--search-rows <count>',
      'the maximum number of training rows that the hyperparameter search uses',
      wholeNumber,
      PREDICTOR_DEFAULTS.searchRows,
    )
    .option(
      '--no-promote',
      "never replace the model's champion (the version that is served) with the new version",
    );

  return addFeatureOptions(withSearchOptions(command))
    .addHelpText('after', EXAMPLES)
    .action(
      async ({
        game: slug,
        name,
        ...options
      }: Omit<PredictorSettings, 'name' | 'where'> & FeatureOptions & { game: string; name?: string }) => {
        const parameters = checkPredictorSettings({
          ...(await withFeatureSettings(options)),
          name: name ?? options.target,
        });
        return withDatabase(async (context) => {
          const { id: gameId } = await requireGame(context.db, slug);
          await printNewModel(context, { gameId, name: 'train-predictor', parameters });
        });
      },
    );
}
