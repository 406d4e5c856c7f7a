import { Command } from 'commander';
import { canonicalIfTag } from '../../entities/tag.js';
import { NotFoundError } from '../../errors.js';
import { erasePlayers } from '../../jobs/erase.js';
import { requireGame } from '../../store/games.js';
import { readPlayerData } from '../../store/identities/player-data.js';
import { examples, gameOption } from '../arguments.js';
import { print, printJson } from '../output.js';
import { runInForeground } from '../run-in-foreground.js';
import { withDatabase } from '../with-database.js';

export function playerCommand(): Command {
  const player = new Command('player').addHelpText(
    'after',
    examples('player export ann --game mygame > ann.json', 'player erase ann bo --game mygame'),
  );

  player
    .command('export')
    .description('print everything that is stored about a player, as JSON')
    .argument('<id>', "the player's id or tag")
    .addOption(gameOption())
    .action((id: string, options: { game: string }) =>
      withDatabase(async ({ db }) => {
        const game = await requireGame(db, options.game);
        const data =
          (await readPlayerData(db, game.id, id)) ?? (await readPlayerData(db, game.id, canonicalIfTag(id)));
        if (!data) throw new NotFoundError(`${game.slug} has no player ${JSON.stringify(id)}.`);
        printJson(data);
      }),
    );

  player
    .command('erase')
    .description('delete players for good, and keep every source from bringing them back')
    .argument('<id...>', "the players' ids or tags")
    .addOption(gameOption())
    .action((ids: string[], options: { game: string }) =>
      withDatabase(async (context) => {
        const game = await requireGame(context.db, options.game);
        const players = await erasePlayers(context.db, game.id, ids);
        const { battles } = await runInForeground(context, { gameId: game.id, name: 'erase' });
        print(
          `Players erased: ${players} of ${ids.length}. Other players' battles changed: ${Number(battles)}.`,
        );
      }),
    );

  return player;
}
