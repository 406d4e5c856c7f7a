import { deleteGame } from '../../src/store/delete-game.js';
import { findGame, updateGame } from '../../src/store/games.js';
import { lockGame } from '../../src/store/locks.js';
import { useDatabase } from '../support/database.js';
import { eventually } from '../support/eventually.js';

const database = useDatabase();

const whenWaiting = (count) =>
  eventually(async () => {
    const waiting = await database.rows(
      "SELECT FROM pg_stat_activity WHERE datname = current_database() AND wait_event_type = 'Lock'",
    );
    return waiting.length === count;
  });

it('deletes a game while its time zone is being changed, without a deadlock', async () => {
  const game = await database.newGame();
  const { outcomes } = await database.db.transaction(async (writer) => {
    await lockGame(writer, game.id, 'writes', 'shared');
    const deleting = deleteGame(database.db, game);
    await whenWaiting(1);
    const updating = updateGame(database.db, game, { timezone: 'Asia/Tokyo' });
    const outcomes = Promise.allSettled([deleting, updating]);
    await whenWaiting(2);
    return { outcomes };
  });
  expect(await outcomes).toMatchObject([
    { status: 'fulfilled' },
    { reason: { name: 'EntityNotFoundError' } },
  ]);
  expect(await findGame(database.db, game.slug)).toBeNull();
});
