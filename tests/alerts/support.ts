import { readConfig } from '../../src/config.js';
import { Scheduler } from '../../src/jobs/scheduler.js';
import { useDatabase } from '../support/database.js';
import { jsonLines } from '../support/files.js';
import { useServer } from '../support/server.js';

export const ALLOW_LOOPBACK = { COMEBACK_WEBHOOK_ALLOWED_NETWORKS: '127.0.0.1' };
export const SAVE_ALERT = `mutation ($game: String!, $id: ID, $input: SaveAlertInput!) {
  saveAlert(game: $game, id: $id, input: $input) { id state webhooks { name } } }`;
export const SAVE_WEBHOOK = `mutation ($game: String!, $id: ID, $input: SaveWebhookInput!) {
  saveWebhook(game: $game, id: $id, input: $input) { id host signingSecret } }`;

const HOUR = 3_600_000;
/** The games' time zone is one where it is between noon and one o'clock, so that no test meets midnight. */
const OFFSET = 12 - new Date().getUTCHours();
export const ZONE = OFFSET === 0 ? 'UTC' : `Etc/GMT${OFFSET > 0 ? '-' : '+'}${Math.abs(OFFSET)}`;

/** The local date of some days ago, and an hour of that day. */
export const date = (daysAgo) =>
  new Date(Date.now() + (OFFSET - 24 * daysAgo) * HOUR).toISOString().slice(0, 10);
export const time = (daysAgo, hour = 9) =>
  new Date(Date.parse(date(daysAgo)) + (hour - OFFSET) * HOUR).toISOString();
export const weekday = (daysAgo) =>
  ['Sun', 'Mon', 'Tues', 'Wednes', 'Thurs', 'Fri', 'Satur'][new Date(date(daysAgo)).getUTCDay()] + 'day';

/** An event from each of `count` players on one day. */
export const plays = (daysAgo, count, { first = 0, hour = 9, ...more } = {}) =>
  Array.from({ length: count }, (_, n) => ({
    player: `p${first + n}`,
    time: time(daysAgo, hour),
    event: 'play',
    ...more,
  }));

/** Gives a test file a database, and a server that leaves checks and deliveries to the test. */
export function useAlerts() {
  const database = useDatabase();
  const config = readConfig(ALLOW_LOOPBACK);
  const server = useServer(database, { runsJobs: false, webhookNetworks: config.webhookNetworks });
  let names = 0;
  const tools = {
    database,
    server,
    scheduler: () => new Scheduler(database.db, config),
    load: (game, ...events) => database.load('events', jsonLines(...events.flat()), { game }),

    async newGame(...events) {
      const { slug } = await database.newGame(ZONE);
      if (events.length > 0) await tools.load(slug, ...events);
      return slug;
    },

    saveAlert: async (game, rule, { id = undefined, name = `alert ${++names}`, webhookIds = [] } = {}) =>
      (await server.ask(SAVE_ALERT, { game, id, input: { name, rule, webhookIds } })).saveAlert.id,

    saveWebhook: async (game, url, format = 'JSON', name = `webhook ${++names}`) =>
      (await server.ask(SAVE_WEBHOOK, { game, input: { name, format, url } })).saveWebhook,

    /** Makes a game's alerts and retries due, as time would. */
    async makeDue(game) {
      const own = 'game_id = (SELECT id FROM games WHERE slug = $1)';
      await database.rows(
        `UPDATE alerts SET next_check_at = CASE WHEN ${own} THEN now() ELSE 'infinity' END`,
        game,
      );
      await database.rows(
        `UPDATE webhook_deliveries SET next_attempt_at = CASE WHEN ${own} THEN now() ELSE 'infinity' END WHERE status = 'PENDING'`,
        game,
      );
    },

    /** Checks a game's alerts and sends what follows, without running jobs. Returns the alerts in order of name. */
    async check(game) {
      await tools.makeDue(game);
      const { alerts } = tools.scheduler();
      await alerts.checkDue();
      await alerts.deliverDue();
      return tools.alerts(game);
    },

    async alerts(game) {
      const { alerts } = await server.game(
        game,
        'alerts { id state evaluatedAt evaluation { outcome summary day value low high warnings } }',
      );
      return alerts.map(({ evaluation, ...alert }) => ({ ...alert, ...evaluation }));
    },

    /** Saves a rule, and returns what its first check finds. */
    async evaluate(game, rule) {
      const id = await tools.saveAlert(game, rule);
      return (await tools.check(game)).find((alert) => alert.id === id);
    },

    /** A game's notifications, oldest first. */
    async history(game) {
      const { alertHistory } = await server.game(
        game,
        'alertHistory { nodes { kind evaluation { summary } deliveries { id webhookName status attempts error lastAttemptAt nextAttemptAt } } }',
      );
      return alertHistory.nodes.toReversed();
    },

    kinds: async (game) => (await tools.history(game)).map(({ kind }) => kind),
  };
  return tools;
}
