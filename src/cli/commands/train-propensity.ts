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
import { runInForeground } from '../run-in-foreground.js';
import { withSearchOptions } from '../search-options.js';
import { withDatabase } from '../with-database.js';

const EXAMPLES = examples(
  'run train-propensity --game demo',
  'run train-propensity --game demo --event purchase --horizon-days 14',
  'run train-propensity --game arcade --name early-churn --first-days 5 --horizon-days 10',
);

export function trainPropensityCommand(): Command {
  const command = new Command('train-propensity')
    .description('train a model of who will churn, or will log an event, and score every active player')
    .addOption(gameOption())
    .option('--event <name>', 'the event to predict; without one, the model predicts churn')
    .option(
      '--name <name>',
      "the model's name; training adds its next version (default: the event's name, or churn)",
    )
    .option('--horizon-days <days>', 'how many days ahead to predict', wholeNumber, DEFAULT_HORIZON_DAYS)
    .option(
      '--first-days <days>',
      "predict from this many of each player's first days, instead of from their recent activity",
      wholeNumber,
    )
    .option(
      '--history-days <days>',
      `how many days of recent activity to predict from; not with --first-days (default: ${DEFAULT_HISTORY_DAYS})`,
      wholeNumber,
    )
    .option('--no-daily', "don't schedule a server to retrain the model and score players each night");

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
    .description(
      "score every active player again with a propensity model's champion (the version that is served)",
    )
    .addOption(gameOption())
    .option('--name <name>', 'the name of the propensity model', 'churn')
    .action(({ game, name }: { game: string; name: string }) =>
      withDatabase(async (context) => {
        printJson(
          await runInForeground(context, {
            gameId: (await requireGame(context.db, game)).id,
            name: 'score-propensity',
            parameters: { name },
          }),
        );
      }),
    );
}
