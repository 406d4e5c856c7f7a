import { resolve } from 'node:path';
import type { S3Config } from '../../config.js';
import { InputError } from '../../errors.js';
import { Bucket } from './bucket.js';
import type { Destination } from './destination.js';
import { Folder } from './folder.js';

const BUCKET = /^s3a?:\/\/([a-z0-9][a-z0-9._-]{1,220})(?:\/+(.*?))?\/*$/;

/** Validates a destination that a user typed, and returns it as an `s3://` URL or an absolute path. */
export function checkDestination(typed: string): string {
  const [, bucket, prefix = ''] = BUCKET.exec(typed) ?? [];
  if (bucket && !/(^|\/)\.\.?(\/|$)/.test(prefix)) return `s3://${bucket}/${prefix}`.replace(/\/$/, '');
  if (typed === '' || /^\w\w+:\/\//.test(typed)) {
    throw new InputError(
      'An export goes to a folder or to s3://bucket/prefix. For Google Cloud Storage and others, use s3:// with AWS_ENDPOINT_URL.',
    );
  }
  return resolve(typed);
}

/** Opens a destination that `checkDestination` returned. */
export function openDestination(checked: string, s3: S3Config): Destination {
  const [, bucket, prefix = ''] = BUCKET.exec(checked) ?? [];
  return bucket ? new Bucket(s3, bucket, prefix) : new Folder(checked);
}
