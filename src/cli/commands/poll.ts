import { Command, Option } from 'commander';
import type { PollKind } from '../../entities/polling.js';
import { InputError } from '../../errors.js';
import type { PollSummary } from '../../ingest/polling/poller.js';
import { readTagFile } from '../../ingest/polling/tag-file.js';
import { checkTarget, startPolling } from '../../ingest/polling/target-keys.js';
import { requireApiKeys, type PollParameters } from '../../jobs/poll.js';
import { runJobNow } from '../../jobs/run-job.js';
import { createGameIfNew, requireGame } from '../../store/games.js';
import {
  countDueByKind,
  countTargets,
  makeAllDue,
  pageTargets,
  removeTargets,
  type TargetName,
} from '../../store/polling/targets.js';
import { examples, gameOption, listOf } from '../arguments.js';
import { formatCount, print, printJson, printNote } from '../output.js';
import { runInForeground } from '../run-in-foreground.js';
import { withDatabase, type CommandContext } from '../with-database.js';

/** The options that name targets (things to poll), with the kind of target and how the option's value is read. */
const TARGET_OPTIONS: [flags: string, kind: PollKind, form: 'list' | 'file' | 'one', help: string][] = [
  [
    '--player <tags>',
    'PLAYER',
    'list',
    'poll the battle logs, profiles and clubs of these Brawl Stars players',
  ],
  [
    '--players-file <file>',
    'PLAYER',
    'file',
    'poll the Brawl Stars players whose tags are in this file, separated by commas or lines',
  ],
  ['--club <tags>', 'CLUB_MEMBERS', 'list', 'poll the members of these Brawl Stars clubs'],
  [
    '--top-players <locations>',
    'PLAYER_RANKING',
    'list',
    'poll the top 200 Brawl Stars players of each location: global, or a country code',
  ],
  [
    '--top-clubs <locations>',
    'CLUB_RANKING',
    'list',
    'poll the members of the top 200 Brawl Stars clubs of each location: global, or a country code',
  ],
  ['--clan <tags>', 'CLAN', 'list', 'poll these Clash of Clans clans, with their members'],
  [
    '--clans-file <file>',
    'CLAN',
    'file',
    'poll the Clash of Clans clans whose tags are in this file, separated by commas or lines',
  ],
  [
    '--clan-search <filters>',
    'CLAN_SEARCH',
    'one',
    'poll the Clash of Clans clans that a search finds, such as "name=dragons&minMembers=10"',
  ],
  [
    '--top-clans <locations>',
    'CLAN_RANKING',
    'list',
    "poll the top Clash of Clans clans of each location: global, or a location's id",
  ],
];

const MAX_LISTED_FAILURES = 10;

interface Options {
  game: string;
  all?: true;
  remove?: true;
  json?: true;
}

const EXAMPLES = `
Keys come from BRAWL_STARS_API_KEY and CLASH_OF_CLANS_API_KEY. A server that has them goes on polling the same targets.
${examples('poll --game brawl --players-file tags.txt --top-players global', "poll --game clash --clan '#2PP' --clan-search minClanLevel=25")}`;

export function pollCommand(): Command {
  const command = new Command('poll').addOption(gameOption());
  const targetOptions = TARGET_OPTIONS.map(([flags, kind, form, help]) => {
    const option = new Option(flags, help).argParser(
      form === 'list' ? listOf(String) : (text: string, earlier?: string[]) => [...(earlier ?? []), text],
    );
    command.addOption(option);
    return { name: option.attributeName(), kind, form };
  });

  return command
    .option('--all', "poll all of the game's targets now, including those that are not due yet")
    .option('--remove', 'remove the targets that the other options name, instead of adding and polling them')
    .option('--json', 'print the summary as one JSON object')
    .addHelpText('after', EXAMPLES)
    .action(async (options: Options) => {
      let targets: TargetName[] = [];
      for (const { name, kind, form } of targetOptions) {
        const values = (command.getOptionValue(name) ?? []) as string[];
        const keys = form === 'file' ? (await Promise.all(values.map(readTagFile))).flat() : values;
        targets = targets.concat(keys.map((key) => checkTarget({ kind, key })));
      }
      await withDatabase((context) => (options.remove ? remove : addAndPoll)(context, targets, options));
    });
}

async function remove({ db }: CommandContext, targets: TargetName[], options: Options): Promise<void> {
  const removed = await removeTargets(db, (await requireGame(db, options.game)).id, targets);
  if (options.json) printJson({ removed });
  else print(`Targets removed: ${removed} of ${targets.length}.`);
}

/** Registers the targets, polls all of the game's targets that are due, refreshes its reports and prints a summary. */
async function addAndPoll(context: CommandContext, targets: TargetName[], options: Options): Promise<void> {
  const { db, config } = context;
  requireApiKeys(
    config.polling,
    targets.map(({ kind }) => kind),
  );
  if (targets.length > 0) await createGameIfNew(db, { slug: options.game });
  const { id: gameId } = await requireGame(db, options.game);
  await startPolling(db, gameId, targets);
  if ((await countTargets(db, gameId, {})) === 0)
    throw new InputError(`${options.game} has nothing to poll. See comeback poll --help.`);
  if (options.all) await makeAllDue(db, gameId);
  requireApiKeys(config.polling, (await countDueByKind(db, gameId, new Date())).keys());

  const parameters: PollParameters = { untilDone: true };
  const summary = (await runInForeground(context, { gameId, name: 'poll', parameters })) as PollSummary;
  await runJobNow(db, { gameId, name: 'refresh' });
  if (options.json) printJson(summary);
  else print(formatSummary(summary));

  if (summary.notFound + summary.failed === 0) return;
  for (const { key, error } of (
    await pageTargets(db, gameId, { isFailing: true }, { first: MAX_LISTED_FAILURES })
  ).nodes)
    printNote(`warning: ${key}: ${error ?? ''}`);
  if (summary.polled === 0) process.exitCode = 1;
}

function formatSummary(summary: PollSummary): string {
  if (summary.requests === 0) return 'Nothing is due yet. --all polls every target anyway.';
  const count = (name: keyof PollSummary): string => formatCount(summary[name]);
  return [
    `Targets: ${count('polled')} polled, ${count('notFound')} not found, ${count('failed')} failed, in ${count('requests')} requests.`,
    `New or changed: ${count('battles')} battles, ${count('profiles')} profiles, ${count('clans')} clans.`,
    ...(summary.gaps > 0
      ? [`Logs that may have lost battles: ${count('gaps')}, which Game.pollGaps lists in GraphQL.`]
      : []),
    ...(summary.rejected > 0
      ? [`Rejected: ${count('rejected')}, which Game.rejections lists in GraphQL.`]
      : []),
  ].join('\n');
}
