import { Command, Option } from 'commander';
import type { Condition } from '../../entities/condition.js';
import { InputError, messageOf, UnavailableError } from '../../errors.js';
import {
  DEFAULT_HISTORY_DAYS,
  DEFAULT_HORIZON_DAYS,
  propensityRequest,
  propensityRequests,
  type PropensitySettings,
} from '../../jobs/propensity/settings.js';
import { explainError } from '../../store/explain-error.js';
import { listGames, requireGame } from '../../store/games.js';
import { requireModel } from '../../store/models/registry.js';
import { restrictsPlayers } from '../../store/player-sets/resolve.js';
import type { Propensity } from '../../store/propensity/models.js';
import { examples, gameOption, wholeNumber } from '../arguments.js';
import { addCondition, addFilterOptions, filterOf, type FilterOptions } from '../filter-options.js';
import { formatCount, formatTable, print, printJson, printNote } from '../output.js';
import { printNewModel } from '../print-model.js';
import { runInForeground } from '../run-in-foreground.js';
import { withSearchOptions } from '../search-options.js';
import { withDatabase, type CommandContext } from '../with-database.js';

const EXAMPLES = examples(
  'run train-propensity --game demo',
  'run train-propensity --game demo --event purchase --horizon-days 14',
  'run train-propensity --all-games',
  'run train-propensity --game arcade --name early-churn --first-days 5 --horizon-days 10',
);

type Options = Omit<PropensitySettings, 'name' | 'where'> &
  FilterOptions & {
    eventWhere?: Condition[];
    game?: string;
    allGames?: true;
    name?: string;
    daily: boolean;
  };

export function trainPropensityCommand(): Command {
  const command = new Command('train-propensity')
    .description('train a model of who will churn, or will log an event, and score every active player')
    .addOption(gameOption().makeOptionMandatory(false))
    .addOption(new Option('--all-games', 'train a model for each game, and compare them').conflicts('game'))
    .option('--event <name>', 'the event to predict; without one, the model predicts churn')
    .option(
      '--event-where <condition>',
      'only an event that meets a condition counts; repeatable',
      addCondition,
    )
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

  return withSearchOptions(addFilterOptions(command))
    .addHelpText('after', EXAMPLES)
    .action(async ({ game: slug, allGames, eventWhere, ...options }: Options) => {
      const { cohort, segment, segmentation, where, did, didNot, filter, ...training } = options;
      const population = await filterOf({ cohort, segment, segmentation, where, did, didNot, filter });
      const settings = {
        ...training,
        name: options.name ?? options.event ?? 'churn',
        eventConditions: eventWhere,
        where: restrictsPlayers(population) ? population : undefined,
      };
      if (allGames) return withDatabase((context) => trainAllGames(context, settings));
      if (slug === undefined) throw new InputError('Give --game <slug>, or --all-games.');
      return withDatabase(async (context) => {
        const game = await requireGame(context.db, slug);
        const { players } = await printNewModel(context, await propensityRequest(context.db, game, settings));
        print(`\nThe champion scored ${formatCount(Number(players))} players.`);
      });
    });
}

/** Trains each game in turn, and prints a table of their champions. The exit code is 1 if any game failed. */
async function trainAllGames(
  context: CommandContext,
  settings: PropensitySettings & { daily: boolean },
): Promise<void> {
  const games = await listGames(context.db);
  if (games.length === 0) throw new InputError('There are no games. Importing a file makes one.');
  const rows = [['Game', 'Verdict', 'Champion', 'AUC', "Baseline's AUC", 'Players scored']];
  for (const { game, request, error: refusal } of await propensityRequests(context.db, games, settings)) {
    try {
      if (!request) throw new InputError(refusal);
      const { players } = await runInForeground(context, request);
      const { version, metrics, details } = (await requireModel(context.db, {
        gameId: game.id,
        name: settings.name,
      })) as Propensity;
      const aucs = [metrics, details.baseline].map(({ auc }) => auc?.toFixed(3) ?? '-');
      rows.push([game.slug, details.verdict, String(version), ...aucs, formatCount(Number(players))]);
    } catch (error) {
      // Ctrl-C, or the loss of the database, ends the whole run.
      if (explainError(error) instanceof UnavailableError) throw error;
      printNote(`error: ${game.slug}: ${messageOf(error)}`);
      rows.push([game.slug, 'FAILED', '-', '-', '-', '-']);
      process.exitCode = 1;
    }
  }
  print(formatTable(rows, 2));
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
