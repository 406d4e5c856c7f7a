import { Command } from 'commander';
import {
  DEFAULT_HISTORY_DAYS,
  DEFAULT_HORIZON_DAYS,
  propensityRequest,
  type PropensitySettings,
} from '../../jobs/propensity/settings.js';
import { requireGame } from '../../store/games.js';
import { examples, gameOption, wholeNumber } from '../arguments.js';
import { formatCount, print, printJson } from '../output.js';
import { printNewModel } from '../print-model.js';
import { runHere } from '../run-here.js';
import { withSearchOptions } from '../search-options.js';
import { withDatabase } from '../with-database.js';

const EXAMPLES = examples(
  'run train-propensity --game demo',
  'run train-propensity --game demo --event purchase --horizon-days 14',
  'run train-propensity --game arcade --name early-churn --first-days 5 --horizon-days 10',
);

export function trainPropensityCommand(): Command {
  const command = new Command('train-propensity')
    .description('learn who will leave, or log an event, and score every active player')
    .addOption(gameOption())
    .option('--event <name>', 'the event to predict (default: churn)')
    .option('--name <name>', 'the run becomes the next version of this name (default: the event, or churn)')
    .option('--horizon-days <days>', 'how far ahead', wholeNumber, DEFAULT_HORIZON_DAYS)
    .option(
      '--first-days <days>',
      "predict from each player's first days, instead of from a calendar cut-off",
      wholeNumber,
    )
    .option(
      '--history-days <days>',
      `how far back from a calendar cut-off (default: ${DEFAULT_HISTORY_DAYS})`,
      wholeNumber,
    )
    .option('--no-daily', "don't have a server do it again each night");

  return withSearchOptions(command)
    .addHelpText('after', EXAMPLES)
    .action(
      ({
        game: slug,
        ...options
      }: Omit<PropensitySettings, 'name'> & { game: string; name?: string; daily: boolean }) =>
        withDatabase(async (context) => {
          const game = await requireGame(context.db, slug);
          const name = options.name ?? options.event ?? 'churn';
          const { players } = await printNewModel(
            context,
            await propensityRequest(context.db, game, { ...options, name }),
          );
          print(`\nThe champion scored ${formatCount(Number(players))} players.`);
        }),
    );
}

export function scorePropensityCommand(): Command {
  return new Command('score-propensity')
    .description("score every active player again with a propensity model's champion")
    .addOption(gameOption())
    .option('--name <name>', 'the model', 'churn')
    .action(({ game, name }: { game: string; name: string }) =>
      withDatabase(async (context) => {
        printJson(
          await runHere(context, {
            gameId: (await requireGame(context.db, game)).id,
            name: 'score-propensity',
            parameters: { name },
          }),
        );
      }),
    );
}
