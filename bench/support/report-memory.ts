// Loaded into a measured process: leaves its peak resident memory, in kilobytes, where the benchmark looks.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { isMainThread } from 'node:worker_threads';

if (isMainThread) {
  process.on('exit', () => {
    writeFileSync(
      join(process.env.MEMORY_REPORTS!, `${process.pid}.memory`),
      String(process.resourceUsage().maxRSS),
    );
  });
}
