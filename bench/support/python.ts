import { execFile } from 'node:child_process';
import { promisify } from 'node:util';

/** Debian's, which has its python3-sklearn, python3-xgboost and python3-pandas. */
const PYTHON = process.env.PYTHON ?? '/usr/bin/python3';

/** Runs a peer's script, which prints one JSON value. */
export async function python<Result>(script: string, ...args: string[]): Promise<Result> {
  const { stdout } = await promisify(execFile)(PYTHON, [script, ...args]);
  return JSON.parse(stdout) as Result;
}
