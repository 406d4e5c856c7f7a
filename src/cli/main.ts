#!/usr/bin/env node
import { CommanderError } from 'commander';
import { codeOf, messageOf } from '../errors.js';
import { explainError } from '../store/explain-error.js';
import { printNote } from './output.js';
import { createProgram } from './program.js';

// Ignore a closed pipe, which is normal when the output is piped into a program such as `head`.
process.stdout.on('error', (error) => {
  if (codeOf(error) !== 'EPIPE') throw error;
});

try {
  await (await createProgram(process.argv.slice(2))).parseAsync();
} catch (error) {
  const known = error instanceof CommanderError ? error : explainError(error);
  const { log } = await import('../log.js');
  log.debug({ err: error }, 'The command failed.');
  printNote(`error: ${known?.message ?? `${messageOf(error)} (COMEBACK_LOG_LEVEL=debug shows where)`}`);
  process.exitCode = 1;
}
