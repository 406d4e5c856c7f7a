import type { JobHandler } from './job-context.js';

export const importUpload: JobHandler = () => Promise.reject(new Error('Not written yet.'));
export const undoImportJob: JobHandler = () => Promise.reject(new Error('Not written yet.'));
