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
import { printNewModel } from '../print-model.js';
import { withSearchOptions } from '../search-options.js';
import { withDatabase } from '../with-database.js';

const EXAMPLES = examples(
  'run train-predictor --game clash --subject clans --target type',
  'run train-predictor --game demo --subject players --target trophies --algorithms linear --grid strength=0.001,0.1',
);

export function trainPredictorCommand(): Command {
  const command = new Command('train-predictor')
    .description('learn one column of players or clans from the others')
    .addOption(gameOption())
    .requiredOption('--subject <subject>', 'players or clans', oneOf(SUBJECTS))
    .requiredOption('--target <column>', 'what to predict')
    .option('--name <name>', 'the run becomes the next version of this name (default: the target)')
    .option(
      '--task <task>',
      'classification or regression (default: by the target)',
      oneOf<Task>(['CLASSIFICATION', 'REGRESSION']),
    )
    .option('--features <list>', 'default: every other column but identifiers and times', listOf(String))
    .option('--trusted <list>', 'features to keep even if they seem to give the target away', listOf(String))
    .option(
      '--search-rows <count>',
      'the most training rows that the search uses',
      wholeNumber,
      PREDICTOR_DEFAULTS.searchRows,
    )
    .option('--no-promote', 'leave the champion as it is');

  return withSearchOptions(command)
    .addHelpText('after', EXAMPLES)
    .action(
      ({
        game: slug,
        name,
        ...options
      }: Omit<PredictorSettings, 'name'> & { game: string; name?: string }) => {
        const parameters = checkPredictorSettings({ ...options, name: name ?? options.target });
        return withDatabase(async (context) => {
          const { id: gameId } = await requireGame(context.db, slug);
          await printNewModel(context, { gameId, name: 'train-predictor', parameters });
        });
      },
    );
}
