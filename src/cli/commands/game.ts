import { Command } from 'commander';
import { InputError } from '../../errors.js';
import { deleteGame } from '../../store/delete-game.js';
import { createGame, listGames, requireGame, updateGame, type NewGame } from '../../store/games.js';
import { examples, wholeNumber } from '../arguments.js';
import { describeRevenueSettings } from '../money-tables.js';
import { formatTable, print } from '../output.js';
import { addRevenueOptions, revenueChangesOf, type RevenueOptions } from '../revenue-options.js';
import { runInForeground } from '../run-in-foreground.js';
import { withDatabase } from '../with-database.js';

interface UpdateOptions extends Omit<NewGame, 'slug'>, RevenueOptions {
  reportingCurrency?: string;
  keepEventsDays?: number | 'forever';
}

export function gameCommand(): Command {
  const game = new Command('game').addHelpText(
    'after',
    examples(
      'game create mygame --timezone Europe/Berlin',
      'game update mygame --revenue purchase:price --default-currency EUR',
      'game update mygame --add-revenue ad_impression:revenue --kind ad --default-currency USD',
      'game update mygame --reporting-currency EUR',
    ),
  );

  game
    .command('create')
    .description('add an empty game')
    .argument('<slug>', 'the short name that identifies the game in queries and commands')
    .option('--name <name>', "the game's display name")
    .option('--timezone <zone>', 'the IANA time zone in which reports count days', 'UTC')
    .action((slug: string, options: Omit<NewGame, 'slug'>) =>
      withDatabase(async ({ db }) => {
        const { timezone } = await createGame(db, { slug, ...options });
        print(`Created ${slug}, in ${timezone}.`);
      }),
    );

  game
    .command('list')
    .description('list the games')
    .action(() =>
      withDatabase(async ({ db }) => {
        const rows = (await listGames(db)).map(({ slug, name, timezone }) => [slug, name, timezone]);
        print(formatTable([['Slug', 'Name', 'Time zone'], ...rows], Infinity));
      }),
    );

  const update = game
    .command('update')
    .description("change a game's settings; reports reflect them after the next refresh job")
    .argument('<slug>', 'the slug of the game to change')
    .option('--name <name>', "the game's display name")
    .option('--timezone <zone>', 'the IANA time zone in which reports count days');
  addRevenueOptions(update)
    .option(
      '--reporting-currency <code>',
      'the currency to which revenue and spend are converted, at imported rates; or "none"',
    )
    .option(
      '--keep-events-days <days>',
      'permanently delete events and battles older than this many days, keeping their daily summaries; or "forever"',
      (text) => (text === 'forever' ? text : wholeNumber(text)),
    )
    .action((slug: string, options: UpdateOptions) =>
      withDatabase(async (context) => {
        const { db } = context;
        const stored = await requireGame(db, slug);
        const { name, timezone, reportingCurrency: currency, keepEventsDays: days } = options;
        const revenue = await revenueChangesOf(db, stored, options);
        const updated = await updateGame(db, stored, {
          ...{ name, timezone, ...revenue },
          reportingCurrency: currency === 'none' ? null : currency,
          keepEventsDays: days === 'forever' ? null : days,
        });
        // Without a server nothing else would refresh, and the next report would show the old revenue.
        if (Object.keys(revenue).length > 0)
          await runInForeground(context, { gameId: stored.id, name: 'refresh' });
        print(`Updated ${slug}.`);
        if (revenue.revenueSettings) print(describeRevenueSettings(updated.revenueSettings));
      }),
    );

  game
    .command('delete')
    .description('delete a game for good, with its data, models and keys')
    .argument('<slug>', 'the slug of the game to delete')
    .option('--yes', "confirm the deletion, which can't be undone")
    .action((slug: string, options: { yes?: true }) =>
      withDatabase(async ({ db }) => {
        const gameToDelete = await requireGame(db, slug);
        if (!options.yes) throw new InputError(`Deleting ${slug} can't be undone. Add --yes to do it.`);
        await deleteGame(db, gameToDelete);
        print(`Deleted ${slug}.`);
      }),
    );

  return game;
}
