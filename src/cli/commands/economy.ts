import { Command } from 'commander';

export function economyCommand(): Command {
  return new Command('economy');
}
