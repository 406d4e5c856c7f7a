import { execSync } from 'node:child_process';
import { chromium } from 'playwright-core';

/** Starts the Chromium in `CHROMIUM`, or on the path. */
export function launchBrowser() {
  const executablePath = process.env.CHROMIUM ?? execSync('command -v chromium', { encoding: 'utf8' }).trim();
  return chromium.launch({ executablePath, args: ['--disable-gpu', '--disable-quic'] });
}
