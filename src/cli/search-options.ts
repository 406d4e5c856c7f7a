import type { Command } from 'commander';
import { ALGORITHMS, type Grid } from '../analytics/learning/pipeline.js';
import { PREDICTOR_DEFAULTS } from '../jobs/predictors/settings.js';
import { decimal, listOf, oneOf, pair, wholeNumber } from './arguments.js';

/** The options of every supervised search. */
export function withSearchOptions(command: Command): Command {
  return command
    .option(
      '--algorithms <list>',
      'linear, random-forest and gradient-boosting (default: all)',
      listOf(oneOf(ALGORITHMS)),
    )
    .option('--grid <parameter=values>', 'the values to search, such as depth=4,8', addToGrid)
    .option('--folds <count>', 'for cross-validation', wholeNumber, PREDICTOR_DEFAULTS.folds)
    .option('--seed <number>', 'the same seed gives the same model', wholeNumber, PREDICTOR_DEFAULTS.seed);
}

function addToGrid(text: string, earlier?: Grid): Grid {
  const [parameter, values] = pair(text, '=', 'depth=4,8');
  return { ...earlier, [parameter]: listOf(decimal)(values) };
}
