import { request as httpRequest, type IncomingMessage } from 'node:http';
import { text } from 'node:stream/consumers';
import { Command } from 'commander';
import { loadOrCreateAdminKey } from '../../access/admin-key.js';
import { readConfig } from '../../config.js';
import { messageOf, UnavailableError } from '../../errors.js';
import { questTraffic, type QuestRequest } from '../../simulation/quest-traffic.js';
import { examples, invalid, wholeNumber } from '../arguments.js';
import { formatCount, print } from '../output.js';

const GAME_SERVER = 'http://127.0.0.1:5000';
const USER_AGENT = 'comeback-simulate';
const CONCURRENT_CLIENTS = 8;

interface Options {
  url?: URL;
  game?: string;
  seed: number;
  players: number;
  requests: number;
}

type Send = (request: QuestRequest) => Promise<void>;

export function simulateCommand(): Command {
  return new Command('simulate')
    .addHelpText('after', examples('simulate --requests 5000', 'simulate --game quest'))
    .option(
      '--url <url>',
      `the server to send to, which must be on this machine (default: ${GAME_SERVER}, or Comeback's URL with --game)`,
      localUrl,
    )
    .option('--game <slug>', 'send events straight to this game in a running Comeback, using its admin key')
    .option('--requests <count>', 'the number of player actions to send', wholeNumber, 1000)
    .option('--players <count>', 'the number of simulated players', wholeNumber, 50)
    .option('--seed <number>', 'the random seed; the same seed sends the same actions', wholeNumber, 42)
    .action(async (options: Options) => {
      const send =
        options.game === undefined
          ? gameServerSender(options.url)
          : await comebackSender(options.game, options.url);
      const traffic = questTraffic(options);
      // The clients share one generator, so each request is sent once.
      const client = async (): Promise<void> => {
        for (const request of traffic) await send(request);
      };
      await Promise.all(Array.from({ length: CONCURRENT_CLIENTS }, client));
      print(`Sent ${formatCount(options.requests)} simulated actions.`);
    });
}

/** Parses --url, and accepts only an http URL on this machine. */
function localUrl(typed: string): URL {
  const url = URL.canParse(typed) ? new URL(typed) : undefined;
  return url?.protocol === 'http:' && /^(localhost|127(\.\d+){3}|\[::1\])$/.test(url.hostname)
    ? url
    : invalid(`a server on this machine, such as ${GAME_SERVER}`);
}

/** Returns a sender that calls the example game server, which identifies a player by the Host header. */
function gameServerSender(base = new URL(GAME_SERVER)): Send {
  return ({ host, event, parameters }) => post(new URL(`/${event}`, base), { host }, parameters);
}

/** Returns a sender that posts each action to Comeback's tracking API, bypassing the example game server. */
async function comebackSender(game: string, base: URL | undefined): Promise<Send> {
  const { adminKey, dataDir, port } = readConfig();
  const url = new URL(`/v1/track?game=${encodeURIComponent(game)}`, base ?? `http://127.0.0.1:${port}`);
  const authorization = `Bearer ${adminKey ?? (await loadOrCreateAdminKey(dataDir))}`;
  return ({ host, event, parameters }) => {
    const properties = {
      ...parameters,
      host,
      domain: host.slice(host.indexOf('.') + 1),
      userAgent: USER_AGENT,
    };
    return post(url, { authorization }, { userId: host, event, properties });
  };
}

/** Posts JSON, and throws unless the status is 200. It uses `node:http` because `fetch` won't set a Host header. */
async function post(url: URL, headers: Record<string, string>, body: object): Promise<void> {
  const response = await new Promise<IncomingMessage>((resolve, reject) => {
    httpRequest(
      url,
      {
        method: 'POST',
        headers: { ...headers, 'user-agent': USER_AGENT, 'content-type': 'application/json' },
      },
      resolve,
    )
      .on('error', (cause) => {
        reject(
          new UnavailableError(
            `Can't reach ${url.origin} (${messageOf(cause)}). Start the server, or pass --url.`,
            { cause },
          ),
        );
      })
      .end(JSON.stringify(body));
  });
  const answer = await text(response);
  if (response.statusCode !== 200)
    throw new UnavailableError(
      `${url.origin}${url.pathname} answered ${response.statusCode ?? ''}: ${answer.slice(0, 300)}`,
    );
}
