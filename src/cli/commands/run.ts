import { Command } from 'commander';
import { requireGame } from '../../store/games.js';
import { examples, gameOption } from '../arguments.js';
import { printJson } from '../output.js';
import { runHere } from '../run-here.js';
import { withDatabase } from '../with-database.js';
import { trainPredictorCommand } from './train-predictor.js';
import { scorePropensityCommand, trainPropensityCommand } from './train-propensity.js';
import { trainSegmentsCommand } from './train-segments.js';

export function runCommand(): Command {
  return new Command('run')
    .addHelpText(
      'after',
      examples('run train-segments --game mygame', 'run train-propensity --game mygame --event purchase'),
    )
    .addCommand(plainJob('refresh', 'update reports and model labels for the players whose data has changed'))
    .addCommand(plainJob('rebuild', 'recompute reports and model labels from all stored data'))
    .addCommand(plainJob('roll-up', 'update the daily rollups that speed up event statistics'))
    .addCommand(
      plainJob('expire', "delete the events and battles that are older than the game's --keep-events-days"),
    )
    .addCommand(trainSegmentsCommand())
    .addCommand(trainPredictorCommand())
    .addCommand(trainPropensityCommand())
    .addCommand(scorePropensityCommand());
}

/** Builds the subcommand for a job whose only option is the game. It prints the job's result as JSON. */
function plainJob(name: 'refresh' | 'rebuild' | 'roll-up' | 'expire', description: string): Command {
  return new Command(name)
    .description(description)
    .addOption(gameOption())
    .action((options: { game: string }) =>
      withDatabase(async (context) => {
        printJson(await runHere(context, { gameId: (await requireGame(context.db, options.game)).id, name }));
      }),
    );
}
