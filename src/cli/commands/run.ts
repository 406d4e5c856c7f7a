import { Command } from 'commander';
import type { JobName } from '../../entities/job.js';
import { requireGame } from '../../store/games.js';
import { examples, gameOption } from '../arguments.js';
import { printJson } from '../output.js';
import { runInForeground } from '../run-in-foreground.js';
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
    .addCommand(
      simpleJobCommand('refresh', 'update reports and segments for the players whose data has changed'),
    )
    .addCommand(simpleJobCommand('rebuild', 'recompute reports and segments from all stored data'))
    .addCommand(simpleJobCommand('roll-up', 'update the daily rollups that speed up event statistics'))
    .addCommand(
      simpleJobCommand(
        'expire',
        "delete the events and battles that are older than the game's --keep-events-days",
      ),
    )
    .addCommand(trainSegmentsCommand())
    .addCommand(trainPredictorCommand())
    .addCommand(trainPropensityCommand())
    .addCommand(scorePropensityCommand());
}

/** Builds the subcommand for a job whose only option is the game. It prints the job's result as JSON. */
function simpleJobCommand(name: JobName, description: string): Command {
  return new Command(name)
    .description(description)
    .addOption(gameOption())
    .action((options: { game: string }) =>
      withDatabase(async (context) => {
        printJson(
          await runInForeground(context, { gameId: (await requireGame(context.db, options.game)).id, name }),
        );
      }),
    );
}
