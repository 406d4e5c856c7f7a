import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { eventually } from './eventually.js';
import { tempFolder } from './files.js';

/** Starts the built command. `env` is all that it sees of the environment, besides PATH and a folder for a server's copy. */
export function start(env, ...args) {
  return startProgram(process.execPath, ['dist/src/cli/main.js', ...args], {
    env: {
      PATH: process.env.PATH,
      ...(!env.COMEBACK_DATA_DIR && { COMEBACK_COPY_DIR: tempFolder() }),
      ...env,
    },
  });
}

/** Whether a command prints its progress depends on how fast the machine is. */
const PROGRESS_LINE = /^[\w-]+ \d+%\n/gm;

export function startProgram(program, args, options) {
  const child = spawn(program, args, options);
  const run = { child, stdout: '', stderr: '', ended: undefined };
  child.stdout.setEncoding('utf8').on('data', (text) => (run.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (run.stderr += text));
  run.ended = once(child, 'close').then(([code]) => ({
    code,
    stdout: run.stdout,
    stderr: run.stderr.replace(PROGRESS_LINE, ''),
  }));
  return run;
}

export function comeback(env, ...args) {
  return start(env, ...args).ended;
}

export function startServing(env, ...args) {
  return whenServing(start(env, 'serve', '--port', '0', ...args));
}

export async function whenServing(run) {
  await eventually(() => run.stdout.includes('GraphiQL') || run.child.exitCode !== null);
  expect(run.stderr).toBe('');
  return Object.assign(run, { url: /http:[^/]*\/\/[^/]+/.exec(run.stdout)[0] });
}
