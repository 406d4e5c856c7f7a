import { Readable } from 'node:stream';
import { Command } from 'commander';
import { clanTable } from '../../simulation/clan-table.js';
import { examples, wholeNumber } from '../arguments.js';

export function simulateClansCommand(): Command {
  return new Command('simulate-clans')
    .addHelpText('after', examples('simulate-clans 100000 > clans.csv'))
    .argument('<count>', 'the number of clans to generate', wholeNumber)
    .option('--seed <number>', 'the random seed; the same seed gives the same clans', wholeNumber, 42)
    .action((count: number, { seed }: { seed: number }) => {
      Readable.from(clanTable(seed, count)).pipe(process.stdout);
    });
}
