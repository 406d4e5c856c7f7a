import { Command } from 'commander';
import { ALGORITHMS, type Grid } from '../../analytics/learning/pipeline.js';
import { SUBJECTS } from '../../entities/subject.js';
import {
  checkPredictorSettings,
  PREDICTOR_DEFAULTS,
  type PredictorSettings,
  type Task,
} from '../../jobs/predictors/settings.js';
import { requireGame } from '../../store/games.js';
import { findPredictor } from '../../store/models/predictors.js';
import { decimal, examples, gameOption, listOf, oneOf, pair, wholeNumber } from '../arguments.js';
import { printPredictor } from '../predictor-table.js';
import { runHere } from '../run-here.js';
import { withDatabase } from '../with-database.js';

const EXAMPLES = examples(
  'run train-predictor --game clash --subject clans --target type',
  'run train-predictor --game demo --subject players --target trophies --algorithms linear --grid strength=0.001,0.1',
);

/** The options of every supervised search. */
export function withSearchOptions(command: Command): Command {
  return command
    .option(
      '--algorithms <list>',
      'linear, random-forest and gradient-boosting (default: all)',
      listOf(oneOf(ALGORITHMS)),
    )
    .option('--grid <setting=values>', 'the values to search, such as depth=4,8', addToGrid)
    .option('--folds <count>', 'for cross-validation', wholeNumber, PREDICTOR_DEFAULTS.folds)
    .option('--seed <number>', 'the same seed gives the same model', wholeNumber, PREDICTOR_DEFAULTS.seed);
}

function addToGrid(text: string, earlier?: Grid): Grid {
  const [setting, values] = pair(text, '=', 'depth=4,8');
  return { ...earlier, [setting]: listOf(decimal)(values) };
}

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
          const { version } = await runHere(context, { gameId, name: 'train-predictor', parameters });
          printPredictor(
            (await findPredictor(context.db, { gameId, name: parameters.name }, version as number))!,
          );
        });
      },
    );
}
