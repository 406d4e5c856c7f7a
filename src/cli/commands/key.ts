import { Command } from 'commander';
import { createKey, revokeKey, type KeyRequest } from '../../access/keys.js';
import { ADMINISTRATOR } from '../../access/principal.js';
import { SCOPES } from '../../entities/api-key.js';
import { listApiKeys } from '../../store/api-keys.js';
import { listGames } from '../../store/games.js';
import { examples, listOf, oneOf, wholeNumber } from '../arguments.js';
import { formatTable, print, printNote } from '../output.js';
import { withDatabase } from '../with-database.js';

export function keyCommand(): Command {
  const key = new Command('key').addHelpText(
    'after',
    examples('key create console --scopes analyst', 'key create matchmaker --scopes labels --game mygame'),
  );

  key
    .command('create')
    .description('make a key and print its secret, which is never shown again')
    .argument('<name>', 'who or what the key is for')
    .requiredOption(
      '--scopes <list>',
      'what the key may do: any of admin, analyst, read, ingest and labels',
      listOf(oneOf(SCOPES)),
    )
    .option('--game <slug>', 'the only game that the key may access (default: all games)')
    .option(
      '--rate-limit <count>',
      'the requests per second that the key may make to each server (default: COMEBACK_RATE_LIMIT)',
      wholeNumber,
    )
    .action((name: string, options: Omit<KeyRequest, 'name'>) =>
      withDatabase(async ({ db }) => {
        const { id, secret } = await createKey(db, ADMINISTRATOR, { name, ...options });
        printNote(`Created key ${id}. Its secret:`);
        print(secret);
      }),
    );

  key
    .command('list')
    .description('list the keys')
    .action(() =>
      withDatabase(async ({ db }) => {
        const slugs = new Map<number | null, string>(
          (await listGames(db)).map((game) => [game.id, game.slug]),
        );
        const rows = (await listApiKeys(db, null)).map(({ id, name, scopes, gameId, revokedAt }) => [
          ...[id, name, scopes.join().toLowerCase()],
          ...[slugs.get(gameId) ?? '(all)', revokedAt ? 'revoked' : 'active'],
        ]);
        print(formatTable([['Id', 'Name', 'Scopes', 'Game', 'State'], ...rows], Infinity));
      }),
    );

  key
    .command('revoke')
    .description('stop a key from working')
    .argument('<id>', "the key's id, as comeback key list shows it")
    .action((id: string) =>
      withDatabase(async ({ db }) => {
        print(`Revoked ${(await revokeKey(db, ADMINISTRATOR, id)).name}.`);
      }),
    );

  return key;
}
