import { hash } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { AwsClient } from 'aws4fetch';
import type { S3Config } from '../../config.js';
import { InputError, messageOf, UnavailableError } from '../../errors.js';
import type { Append, Destination } from './destination.js';

/** A larger file is uploaded in parts of exactly this size, as some stores demand. S3's 10,000 parts make 160 GB. */
const PART_BYTES = 16 << 20;
const TIMEOUT_MS = 300_000;
const MAX_ATTEMPTS = 4;
const FIRST_BACKOFF_MS = 250;
/** Errors that another attempt can cure, though their status may be 400 or 409. */
const TRANSIENT_CODES = new Set([
  // AWS's SDKs retry these as timeouts or throttling.
  'RequestTimeout',
  'RequestTimeoutException',
  'PriorRequestNotComplete',
  'SlowDown',
  'Throttling',
  'ThrottlingException',
  'RequestThrottled',
  'RequestLimitExceeded',
  'BandwidthLimitExceeded',
  // The body was cut short or damaged on the way.
  'IncompleteBody',
  'BadDigest',
  'XAmzContentSHA256Mismatch',
  // Another operation on the object was under way.
  'OperationAborted',
]);

interface Reply {
  text: string;
  etag: string | null;
}

class MissingKeyError extends InputError {}

/** An export destination in an S3-compatible bucket. An object appears there whole or not at all. */
export class Bucket implements Destination {
  private readonly signer: AwsClient;
  private readonly url: string;
  private readonly prefix: string;

  constructor(
    { endpoint, region, credentials }: S3Config,
    private readonly name: string,
    prefix: string,
  ) {
    if (!credentials)
      throw new InputError('Set AWS_ACCESS_KEY_ID and AWS_SECRET_ACCESS_KEY to export to a bucket.');
    this.signer = new AwsClient({ ...credentials, region, service: 's3' });
    this.url = `${endpoint ?? `https://s3.${region}.amazonaws.com`}/${name}`;
    this.prefix = prefix && `${prefix}/`;
  }

  async read(path: string): Promise<string | undefined> {
    try {
      return (await this.send('GET', this.key(path))).text;
    } catch (error) {
      if (error instanceof MissingKeyError) return undefined;
      throw error;
    }
  }

  async write(path: string, fill: (append: Append) => Promise<void>): Promise<void> {
    const key = this.key(path);
    const parts: string[] = [];
    let uploadQuery: string | undefined;
    let buffered: Uint8Array[] = [];

    const sendPart = async (bytes: Uint8Array): Promise<void> => {
      uploadQuery ??= `uploadId=${encodeURIComponent(elementTexts((await this.send('POST', `${key}?uploads`)).text, 'UploadId')[0] ?? '')}`;
      const { etag } = await this.send('PUT', `${key}?partNumber=${parts.length + 1}&${uploadQuery}`, bytes);
      parts.push(`<Part><PartNumber>${parts.length + 1}</PartNumber><ETag>${etag ?? ''}</ETag></Part>`);
    };
    try {
      await fill(async (bytes) => {
        buffered.push(bytes);
        while (buffered.reduce((sum, { length }) => sum + length, 0) > PART_BYTES) {
          const joined = Buffer.concat(buffered);
          buffered = [joined.subarray(PART_BYTES)];
          await sendPart(joined.subarray(0, PART_BYTES));
        }
      });
      if (uploadQuery === undefined) {
        await this.send('PUT', key, Buffer.concat(buffered));
        return;
      }
      await sendPart(Buffer.concat(buffered));
      await this.send(
        'POST',
        `${key}?${uploadQuery}`,
        Buffer.from(`<CompleteMultipartUpload>${parts.join('')}</CompleteMultipartUpload>`),
      );
    } catch (error) {
      if (uploadQuery !== undefined)
        await this.send('DELETE', `${key}?${uploadQuery}`).catch(() => undefined);
      throw error;
    }
  }

  async remove(path: string): Promise<void> {
    await this.send('DELETE', this.key(path)).catch((error: unknown) => {
      if (!(error instanceof MissingKeyError)) throw error;
    });
  }

  /** Pages with markers, which every S3-compatible store supports. Some lack continuation tokens. */
  async list(folder: string): Promise<string[]> {
    const keys: string[] = [];
    for (let isTruncated = true; isTruncated;) {
      const marker = keys.length > 0 ? `&marker=${encodeURIComponent(keys.at(-1)!)}` : '';
      const { text } = await this.send(
        'GET',
        `?prefix=${encodeURIComponent(`${this.prefix}${folder}/`)}${marker}`,
      );
      const page = elementTexts(text, 'Key');
      keys.push(...page);
      isTruncated = page.length > 0 && elementTexts(text, 'IsTruncated')[0] === 'true';
    }
    return keys.map((key) => key.slice(this.prefix.length));
  }

  private key(path: string): string {
    return `/${(this.prefix + path).split('/').map(encodeURIComponent).join('/')}`;
  }

  /** Sends a signed request, and retries a transient failure with exponential backoff and jitter. */
  private async send(method: string, resource: string, body?: Uint8Array): Promise<Reply> {
    for (let attempt = 1; ; attempt++) {
      try {
        return await this.sendOnce(method, resource, body);
      } catch (error) {
        if (!(error instanceof UnavailableError) || attempt === MAX_ATTEMPTS) throw error;
      }
      await sleep(FIRST_BACKOFF_MS * 2 ** attempt * Math.random());
    }
  }

  private async sendOnce(method: string, resource: string, body?: Uint8Array): Promise<Reply> {
    // The body's digest is signed, so the store refuses a body that was damaged on the way.
    const headers = { 'x-amz-content-sha256': hash('sha256', body ?? '') };
    const signed = await this.signer.sign(this.url + resource, { method, headers });
    const init = {
      method,
      headers: signed.headers,
      body,
      redirect: 'manual',
      signal: AbortSignal.timeout(TIMEOUT_MS),
    } as const;
    const [response, text] = await fetch(signed.url, init)
      .then(async (answer) => [answer, await answer.text()] as const)
      .catch((cause: unknown) => {
        throw new UnavailableError(
          `Can't reach ${this.url}: ${messageOf((cause as Error).cause ?? cause)}.`,
          { cause },
        );
      });

    // Completing an upload can fail after its 200 has been sent: the body then holds an error, or stops short.
    if (response.ok && (method !== 'POST' || /<\/\w+Result>/.test(text)))
      return { text, etag: response.headers.get('etag') };
    // Only the error's code is shown, because the rest of the reply may quote credentials.
    const [code] = elementTexts(text, 'Code');
    const { ok, status } = response;
    const message = `The bucket ${this.name} answered ${status} ${code ?? (ok ? 'with no result' : 'with no code')}.`;
    if (code === 'NoSuchKey') throw new MissingKeyError(message);
    if (ok || status >= 500 || status === 408 || status === 429 || TRANSIENT_CODES.has(code ?? ''))
      throw new UnavailableError(message);
    throw new InputError(
      `${message} Check its name, AWS_REGION and AWS_ENDPOINT_URL, and that the key may list, read, write and delete.`,
    );
  }
}

const ENTITIES: Record<string, string> = { amp: '&', lt: '<', gt: '>', quot: '"', apos: "'" };

/** Returns the text of every XML element called `name`, with its entities decoded. */
function elementTexts(xml: string, name: string): string[] {
  return [...xml.matchAll(new RegExp(`<${name}>([^<]*)</${name}>`, 'g'))].map(([, text]) =>
    text!.replace(/&(?:#(x?[\da-f]+)|(\w+));/gi, (found, code?: string, entity?: string) =>
      code ? String.fromCodePoint(Number(`0${code}`)) : (ENTITIES[entity!] ?? found),
    ),
  );
}
