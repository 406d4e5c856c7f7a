import { readFile } from 'node:fs/promises';
import { Command } from 'commander';
import type { Game } from '../../entities/game.js';
import type { Model } from '../../entities/model.js';
import { InputError, messageOf } from '../../errors.js';
import { importRequest } from '../../jobs/models/import.js';
import { exportModel } from '../../jobs/models/model-file.js';
import { requireGame } from '../../store/games.js';
import { promoteModel, rollBackModel } from '../../store/models/champions.js';
import { pageModels, requireModel } from '../../store/models/registry.js';
import { MAX_PAGE_SIZE } from '../../store/paging.js';
import { examples, gameOption, wholeNumber } from '../arguments.js';
import { formatTable, print, printJson } from '../output.js';
import { printModel, printNewModel } from '../print-model.js';
import { withDatabase, type CommandContext } from '../with-database.js';

export function modelCommand(): Command {
  const model = new Command('model').addHelpText(
    'after',
    examples('model list --game mygame', 'model rollback default --game mygame'),
  );

  /** Adds a command whose action gets the game, and the command for its arguments. */
  function add(
    usage: string,
    description: string,
    action: (context: CommandContext, game: Game, command: Command) => Promise<void>,
  ): Command {
    const command = model.command(usage).description(description).addOption(gameOption());
    return command.action(() =>
      withDatabase(async (context) =>
        action(context, await requireGame(context.db, command.opts<{ game: string }>().game), command),
      ),
    );
  }
  function addForVersion(
    usage: string,
    description: string,
    action: (context: CommandContext, version: Model) => Promise<void>,
  ): void {
    add(usage, description, async (context, game, { args: [name = '', version] }) =>
      action(
        context,
        await requireModel(
          context.db,
          { gameId: game.id, name },
          version === undefined ? undefined : wholeNumber(version),
        ),
      ),
    );
  }

  add('list', `list the latest ${MAX_PAGE_SIZE} versions`, async ({ db }, game) => {
    const { nodes } = await pageModels(db, game.id, {}, { first: MAX_PAGE_SIZE });
    const rows = nodes.map(({ name, version, isChampion, createdAt, features }) => [
      ...[name, `${version}${isChampion ? ' (champion)' : ''}`],
      ...[createdAt.toISOString(), features.map((feature) => feature.name).join(', ')],
    ]);
    print(formatTable([['Name', 'Version', 'Trained', 'Features'], ...rows], Infinity));
  });

  addForVersion('show <name> [version]', 'describe the champion, or another version', ({ db }, version) =>
    printModel(db, version),
  );

  addForVersion('promote <name> <version>', 'make a version the champion', async ({ db }, version) => {
    announce(await promoteModel(db, version));
  });

  addForVersion('rollback <name>', 'go back to the champion before this one', async ({ db }, champion) => {
    announce(await rollBackModel(db, champion));
  });

  addForVersion(
    'export <name> [version]',
    'print the champion, or another version, as JSON',
    async ({ db }, version) => {
      printJson(await exportModel(db, version));
    },
  );

  add(
    'import <file>',
    "add an exported model; a segmentation labels the game's players",
    async (context, game, command) => {
      const request = importRequest(game, await readJson(command.args[0]!), command.opts());
      await printNewModel(context, request);
    },
  )
    .option('--name <name>', 'another name for it')
    .option('--promote', 'make it the champion even if there is one');

  return model;
}

function announce({ kind, name, version }: Model): void {
  print(`Version ${version} of ${name} is the champion.`);
  if (kind === 'PROPENSITY')
    print('Its scores are served once a server, or `comeback run score-propensity`, has made them.');
}

async function readJson(path: string): Promise<unknown> {
  try {
    const bytes = await readFile(path);
    // PowerShell writes a redirected export in UTF-16.
    return JSON.parse(new TextDecoder(bytes[0] === 0xff ? 'utf-16le' : 'utf-8').decode(bytes));
  } catch (cause) {
    throw new InputError(`Can't read a model from ${path}: ${messageOf(cause)}.`, { cause });
  }
}
