import { Command } from 'commander';
import { MONEY_UNITS, type MoneyUnit } from '../../entities/game.js';
import { InputError } from '../../errors.js';
import { deleteGame } from '../../store/delete-game.js';
import {
  createGame,
  listGames,
  requireGame,
  updateGame,
  type GameChanges,
  type NewGame,
} from '../../store/games.js';
import { examples, oneOf, pair, wholeNumber } from '../arguments.js';
import { formatTable, print } from '../output.js';
import { withDatabase } from '../with-database.js';

interface UpdateOptions extends Omit<NewGame, 'slug'> {
  revenue?: [event: string, amountProperty: string];
  currencyProperty: string;
  defaultCurrency?: string;
  unit?: MoneyUnit;
  keepEventsDays?: number | 'forever';
}

export function gameCommand(): Command {
  const game = new Command('game').addHelpText(
    'after',
    examples(
      'game create mygame --timezone Europe/Berlin',
      'game update mygame --revenue purchase:price --default-currency EUR',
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

  game
    .command('update')
    .description("change a game's settings; reports reflect them after the next refresh job")
    .argument('<slug>', 'the slug of the game to change')
    .option('--name <name>', "the game's display name")
    .option('--timezone <zone>', 'the IANA time zone in which reports count days')
    .option(
      '--revenue <event:property>',
      'the event that counts as revenue and the property that holds its amount, such as purchase:price',
      (text) => pair(text, ':', 'purchase:price'),
    )
    .option(
      '--currency-property <name>',
      'the property of the revenue event that holds its currency; needs --revenue',
      'currency',
    )
    .option('--default-currency <code>', 'the currency of a revenue event that has none; needs --revenue')
    .option(
      '--unit <unit>',
      "the unit of the amount: major (4.99; the default), hundredths (499), millionths, or minor (the currency's own smallest); needs --revenue",
      oneOf(MONEY_UNITS),
    )
    .option(
      '--keep-events-days <days>',
      'permanently delete events and battles older than this many days, keeping their daily summaries; or "forever"',
      (text) => (text === 'forever' ? text : wholeNumber(text)),
    )
    .action((slug: string, options: UpdateOptions) =>
      withDatabase(async ({ db }) => {
        await updateGame(db, await requireGame(db, slug), changesOf(options));
        print(`Updated ${slug}.`);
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

/** Converts the options of `game update` into the changes to store. */
function changesOf(options: UpdateOptions): GameChanges {
  const {
    name,
    timezone,
    revenue: names,
    currencyProperty,
    defaultCurrency,
    unit,
    keepEventsDays: days,
  } = options;
  if (!names && unit) throw new InputError('The unit is part of the revenue setting. Give --revenue too.');
  if (!names && (defaultCurrency !== undefined || currencyProperty !== 'currency'))
    throw new InputError('The currency is part of the revenue setting. Give --revenue too.');
  const revenue = names && {
    event: names[0],
    amountProperty: names[1],
    currencyProperty,
    defaultCurrency,
    unit,
  };
  return { name, timezone, revenue, keepEventsDays: days === 'forever' ? null : days };
}
