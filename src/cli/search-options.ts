import type { Command } from 'commander';
import { ALGORITHMS, type Grid } from '../analytics/learning/pipeline.js';
import { PREDICTOR_DEFAULTS } from '../jobs/predictors/settings.js';
import { decimal, listOf, oneOf, pair, wholeNumber } from './arguments.js';

/** Adds the hyperparameter search options that the commands for training supervised models share. */
export function withSearchOptions(command: Command): Command {
  return command
    .option(
      '--algorithms <list>',
      'the algorithms to try: any of linear, random-forest and gradient-boosting (default: all)',
      listOf(oneOf(ALGORITHMS)),
    )
    .option(
      '--grid <parameter=values>',
      'the values to try for a hyperparameter, such as depth=4,8; repeatable',
      addToGrid,
    )
    .option('--folds <count>', 'the number of cross-validation folds', wholeNumber, PREDICTOR_DEFAULTS.folds)
    .option(
      '--seed <number>',
      'the random seed; the same seed and data give the same model',
      wholeNumber,
      PREDICTOR_DEFAULTS.seed,
    );
}

function addToGrid(text: string, earlier?: Grid): Grid {
  const [parameter, values] = pair(text, '=', 'depth=4,8');
  return { ...earlier, [parameter]: listOf(decimal)(values) };
}
