import type { Command } from 'commander';
import type { NamedBehaviour } from '../jobs/models/feature-names.js';
import type { FeatureSettings } from '../jobs/models/settings.js';
import { restrictsPlayers } from '../store/player-sets/resolve.js';
import { invalid, pair, wholeNumber } from './arguments.js';
import { addFilterOptions, filterOf, parseBehaviour, type FilterOptions } from './filter-options.js';

/** The values of the options that `addFeatureOptions` adds. */
export interface FeatureOptions extends FilterOptions {
  behaviour?: NamedBehaviour[];
  dailyRate?: NamedBehaviour[];
  firstDays?: number;
}

/** Adds the options that define features of players' events, and those that choose the players to train on. */
export function addFeatureOptions(command: Command): Command {
  return addFilterOptions(
    command
      .option(
        '--behaviour <name=behaviour>',
        "a feature: a behaviour's count or sum, or with bounds whether it holds, such as spend=purchase,sum-of=price; repeatable",
        addNamedBehaviour,
      )
      .option(
        '--daily-rate <name=behaviour>',
        "a feature: a behaviour's count or sum per active day; repeatable",
        addNamedBehaviour,
      )
      .option(
        '--first-days <days>',
        "measure behaviour over only this many of each player's first days",
        wholeNumber,
      ),
  );
}

function addNamedBehaviour(text: string, earlier: NamedBehaviour[] = []): NamedBehaviour[] {
  const [name, behaviour] = pair(text, '=', 'spend=purchase,sum-of=price');
  if (name.includes(',')) invalid('a name first, as in spend=purchase,sum-of=price');
  return [...earlier, { name, behaviour: parseBehaviour(behaviour) }];
}

/** Turns the options that `addFeatureOptions` adds into settings, and keeps a command's other options as they are. */
export async function withFeatureSettings<Options extends FeatureOptions>(
  options: Options,
): Promise<Omit<Options, keyof FeatureOptions> & FeatureSettings> {
  const {
    behaviour = [],
    dailyRate = [],
    firstDays,
    cohort,
    segment,
    segmentation,
    where,
    did,
    didNot,
    filter,
    ...others
  } = options;
  const players = await filterOf({ cohort, segment, segmentation, where, did, didNot, filter });
  const behaviours = [...behaviour, ...dailyRate.map((rate) => ({ ...rate, perActiveDay: true }))];
  return {
    ...others,
    firstDays,
    ...(restrictsPlayers(players) && { where: players }),
    ...(behaviours.length > 0 && { behaviours }),
  };
}
