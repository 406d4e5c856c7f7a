import { setTimeout as sleep } from 'node:timers/promises';
import type { KafkaConfig } from '../../config.js';
import type { Game } from '../../entities/game.js';
import { messageOf } from '../../errors.js';
import { log } from '../../log.js';
import type { Db } from '../../store/database.js';
import { createGameIfNew, findGame, listGames } from '../../store/games.js';
import type { Delivery } from '../tracking/message.js';
import type { Sink } from '../tracking/tracker.js';
import type { KafkaClient, KafkaRecord } from './client.js';
import { RecordReader } from './record-reader.js';
import { relayedGameId, relayedRejection } from './relay.js';

const RETRY_MS = 1000;

/** Starts storing the records of the configured Kafka topics, until `signal` aborts. Creates any topic's missing game. */
export async function consumeTopics(
  db: Db,
  store: Sink,
  client: KafkaClient,
  config: KafkaConfig,
  signal: AbortSignal,
): Promise<void> {
  const reader = new RecordReader(config.columns);
  for (const slug of config.topics.values()) await createGameIfNew(db, { slug });

  /** Parses a batch, and groups it by game. A topic has one game, except the tracking topic, whose records name theirs. */
  async function deliveriesByGame(records: KafkaRecord[]): Promise<Map<Game, Delivery>> {
    const slug = config.topics.get(records[0]?.topic ?? '');
    if (slug !== undefined) {
      const game = await findGame(db, slug);
      // The batch is retried until the game exists. That loses nothing, and doesn't recreate a game deleted on purpose.
      if (!game) throw new Error(`There is no game ${slug}.`);
      return new Map([[game, records.flatMap((record) => reader.read(game, record))]]);
    }

    const games = new Map((await listGames(db)).map((game): [number | undefined, Game] => [game.id, game]));
    const byGame = new Map([...games.values()].map((game): [Game, Delivery] => [game, []]));
    for (const record of records) {
      const game = games.get(relayedGameId(record));
      if (game)
        byGame
          .get(game)!
          .push(...(relayedRejection(record) ?? reader.read(game, record, { isRelayed: true })));
      else
        log.warn(
          `Offset ${record.offset} of ${record.topic}/${record.partition} is for no game here, and is skipped.`,
        );
    }
    return byGame;
  }

  // Invalid records become rejections, so a failure here is the database's, and the batch is retried until it is stored.
  client.consume(async (records) => {
    for (let attempt = 0; ; attempt++) {
      try {
        for (const [game, delivery] of await deliveriesByGame(records))
          if (delivery.length > 0) await store(game.id, delivery);
        return;
      } catch (error) {
        if (attempt % 60 === 0)
          log.warn(`Records from ${records[0]?.topic ?? ''} are waiting: ${messageOf(error)}`);
        await sleep(RETRY_MS, undefined, { signal });
      }
    }
  });
}
