import { Command } from 'commander';

export function forecastCommand(): Command {
  return new Command('forecast');
}
