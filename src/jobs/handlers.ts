import type { JobName } from '../entities/job.js';
import type { JobHandler } from './job-context.js';

/** The function that runs each job. Each is imported on first use, so a command that runs one job loads only that job. */
export const JOB_HANDLERS: Record<JobName, () => Promise<JobHandler>> = {
  refresh: async () => (await import('./refresh.js')).refresh,
  rebuild: async () => (await import('./refresh.js')).rebuild,
  'roll-up': async () => (await import('./refresh.js')).rollUp,
  erase: async () => (await import('./erase.js')).erase,
  expire: async () => (await import('./expire.js')).expire,
  poll: async () => (await import('./poll.js')).poll,
  export: async () => (await import('./export/job.js')).exportJob,
  import: async () => (await import('./import-upload.js')).importUpload,
  'undo-import': async () => (await import('./import-upload.js')).undoImportJob,
  'train-segments': async () => (await import('./segments/train.js')).trainSegments,
  'train-predictor': async () => (await import('./predictors/train.js')).trainPredictor,
  'train-propensity': async () => (await import('./propensity/train.js')).trainPropensity,
  'score-propensity': async () => (await import('./propensity/score.js')).scorePropensity,
  'score-partition': async () => (await import('./propensity/score.js')).scorePartition,
  'judge-scores': async () => (await import('./propensity/evaluate-scores.js')).evaluateScores,
  'import-model': async () => (await import('./models/import.js')).importModel,
};

/**
 * Imports every job's module. A long-running process calls this as it starts, so that an upgrade of its files on disk
 * can't leave it running a mix of two versions.
 */
export async function loadAllJobs(): Promise<void> {
  // One at a time, because Jest's module loader fails if two imports that share a module overlap.
  for (const load of Object.values(JOB_HANDLERS)) await load();
}
