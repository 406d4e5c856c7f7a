import { setMaxListeners } from 'node:events';
import type { ServerResponse } from 'node:http';
import type { Principal } from '../access/principal.js';
import type { Game } from '../entities/game.js';
import { cancellable } from '../store/cancellable.js';
import type { Db } from '../store/database.js';
import { withPlansForSmallGame } from '../store/planner.js';
import { readerOf, type Reads } from '../store/reads/reads.js';
import { withSnapshot } from '../store/snapshots.js';
import { Loaders } from './loaders.js';
import type { Services } from './services.js';

/** What every resolver receives: the server's services, and the state of one request. */
export interface Context extends Services {
  /** The caller, as identified by their API key. */
  principal: Principal;
  requestId: string;
  loaders: Loaders;
  /** How many values the request's reports have added to the response so far. `chargeForReport` limits the total. */
  reportValues: number;
  /** Runs SQL about a game that may take long. Postgres cancels the statement if the client disconnects. */
  query: <Result>(game: Game, work: (db: Db) => Promise<Result>) => Promise<Result>;
  /**
   * Runs a report that is built on `aggregate` and `scan`. All of its reads see one snapshot of the game, and are
   * cancelled if the client disconnects.
   */
  read: <Result>(game: Game, work: (reads: Reads) => Promise<Result>) => Promise<Result>;
  /**
   * Like `read`, but a request's calls run one at a time. A field of a list's items uses it, so that one request can't
   * take every connection.
   */
  readSerially: Context['read'];
}

export function createContext(
  services: Services,
  principal: Principal,
  requestId: string,
  response: ServerResponse,
): Context {
  let closeSignal: AbortSignal | undefined;
  let previousRead: Promise<unknown> | undefined;
  const query: Context['query'] = (game, work) =>
    withPlansForSmallGame(services.db, game.id, (db) =>
      cancellable(db, (closeSignal ??= abortOnClose(response)), work),
    );
  const read: Context['read'] = (game, work) =>
    query(game, (connection) =>
      withSnapshot(connection, (db) =>
        readerOf(db, game, services.copy, {
          signal: closeSignal,
          timeoutMs: services.config.statementTimeoutMs,
        })(work),
      ),
    );
  const { db, copy, cache, predictions, lookups, sharedLoaders, scheduler, tracker, config } = services;
  return {
    db,
    copy,
    cache,
    predictions,
    lookups,
    sharedLoaders,
    scheduler,
    tracker,
    config,
    principal,
    requestId,
    loaders: new Loaders(services),
    reportValues: 0,
    query,
    read,
    readSerially(game, work) {
      const result = Promise.allSettled([previousRead]).then(() => read(game, work));
      previousRead = result;
      return result;
    },
  };
}

/** Returns a signal that aborts when the response closes, as it does when the client disconnects. */
function abortOnClose(response: ServerResponse): AbortSignal {
  if (response.closed) return AbortSignal.abort();
  const controller = new AbortController();
  setMaxListeners(0, controller.signal);
  response.once('close', () => {
    controller.abort();
  });
  return controller.signal;
}
