import { setTimeout as sleep } from 'node:timers/promises';
import type { SupercellApi } from '../../config.js';
import type { Properties } from '../../entities/json.js';
import { ForbiddenError, messageOf, UnavailableError } from '../../errors.js';
import { isObject, parseJson } from '../files/parse-json.js';
import { quoted, RecordError } from '../records.js';
import { RateLimit } from './rate-limit.js';

const TIMEOUT_MS = 30_000;
const MAX_BODY_BYTES = 16 << 20;
const FIRST_BACKOFF_MS = 250;
const MAX_RETRY_AFTER_MS = 3_600_000;
/** How many times a request is tried: after a 503 (`maintenance`), a 429 (`throttle`), or any other passing failure. */
const MAX_ATTEMPTS = { error: 4, maintenance: 3, throttle: 8 };

/** Thrown when one request has failed. The poll run continues with its other targets. */
export class RequestError extends Error {
  constructor(
    message: string,
    readonly status: number | undefined,
  ) {
    super(message);
  }
}

export interface ApiResponse {
  body: Properties;
  /** How long the API caches this response, from its `Cache-Control` header. */
  maxAgeMs: number;
}

/** The outcome of one HTTP attempt, successful or not. */
interface AttemptResult {
  /** Undefined if nothing came back from the API. */
  status: number | undefined;
  body: Properties | undefined;
  headers: Headers;
  /** The message to report if the attempt counts as a failure. It never holds the API key. */
  errorMessage: string;
}

/**
 * Calls Supercell's APIs during one poll run, with rate limiting and retries. Any error but a `RequestError` means that
 * the run should stop.
 */
export class ApiClient {
  requests = 0;
  private readonly limit: RateLimit;
  private firstRequest: Promise<unknown> | undefined;

  constructor(
    perSecond: number,
    private readonly signal: AbortSignal,
  ) {
    this.limit = new RateLimit(perSecond);
  }

  async get(api: SupercellApi, path: string): Promise<ApiResponse> {
    // Other requests wait for the first. A refused key then costs only one request, and no others bunch up behind the
    // first one's slow connection setup.
    if (this.firstRequest) await this.firstRequest;
    const answer = this.getWithRetries(api, path);
    this.firstRequest ??= answer.catch((error: unknown) => {
      if (!(error instanceof RequestError)) throw error;
    });
    return (await Promise.all([answer, this.firstRequest]))[0];
  }

  private async getWithRetries(api: SupercellApi, path: string): Promise<ApiResponse> {
    for (let attempt = 1; ; attempt++) {
      await this.limit.acquire(this.signal);
      const { status, body, headers, errorMessage } = await this.send(api, path);
      const backoffMs = FIRST_BACKOFF_MS * 2 ** (attempt - 1);

      if (status === 200 && body)
        return {
          body,
          // Captures the seconds in a header such as `public, max-age=120`.
          maxAgeMs: 1000 * Number(/max-age=(\d{1,6})\b/.exec(headers.get('cache-control') ?? '')?.[1] ?? 0),
        };
      if (status === 401 || status === 403) throw keyRefusedError(api, body);
      if (status === 429 || status === 503) {
        if (attempt >= MAX_ATTEMPTS[status === 429 ? 'throttle' : 'maintenance'])
          throw unavailableError(api, status);
        this.limit.pause(retryAfterMs(headers) ?? 2 * backoffMs);
      } else if (attempt >= MAX_ATTEMPTS.error || (status !== undefined && status >= 300 && status < 500)) {
        throw new RequestError(errorMessage, status);
      } else {
        await sleep(backoffMs * (0.5 + Math.random()), undefined, { signal: this.signal });
      }
    }
  }

  private async send(api: SupercellApi, path: string): Promise<AttemptResult> {
    const redactKey = (text: string): string => text.replaceAll(api.key, '[key]');
    const timeout = new AbortController();
    const abort = (): void => {
      timeout.abort(new Error(`none came in ${TIMEOUT_MS / 1000} seconds`));
    };
    const timer = setTimeout(abort, TIMEOUT_MS);
    this.signal.addEventListener('abort', abort);
    this.requests++;
    try {
      const response = await fetch(api.url + path, {
        headers: { authorization: `Bearer ${api.key}`, accept: 'application/json' },
        // Redirects aren't followed, so the key is sent only to the configured URL.
        redirect: 'manual',
        signal: timeout.signal,
      });
      const { status, headers } = response;
      const text = await readText(response);
      const body = parseObject(status === 200 ? text : redactKey(text));
      // A proxy's error page says nothing about the tag, so its status is dropped, or polling of the tag would pause.
      if ((status === 400 || status === 404) && !body && text.trim() !== '') {
        const errorMessage = `A page that is not the API's came back, with ${status}. Check ${api.setting}_URL.`;
        return { status: undefined, body, headers, errorMessage };
      }
      const detail = body ? (typeof body.reason === 'string' ? quoted(body.reason) : 'no reason') : 'no JSON';
      return { status, body, headers, errorMessage: `The API answered ${status}, with ${detail}.` };
    } catch (error) {
      this.signal.throwIfAborted();
      const errorMessage = `The API gave no answer: ${redactKey(messageOf((error as Error).cause ?? error))}.`;
      return { status: undefined, body: undefined, headers: new Headers(), errorMessage };
    } finally {
      clearTimeout(timer);
      this.signal.removeEventListener('abort', abort);
    }
  }
}

async function readText({ body }: Response): Promise<string> {
  const chunks: Uint8Array[] = [];
  let bytes = 0;
  for await (const chunk of (body ?? []) as AsyncIterable<Uint8Array>) {
    if ((bytes += chunk.length) > MAX_BODY_BYTES) throw new Error(`its body is over ${MAX_BODY_BYTES} bytes`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks).toString();
}

/** Parses text as a JSON object, or returns undefined if it isn't one. */
function parseObject(text: string): Properties | undefined {
  try {
    const value = parseJson(text);
    return isObject(value) ? value : undefined;
  } catch (error) {
    if (error instanceof RecordError) return undefined;
    throw error;
  }
}

/** Returns the wait that a `Retry-After` header asks for, up to an hour. The header holds seconds or a date. */
function retryAfterMs(headers: Headers): number | undefined {
  const text = headers.get('retry-after') ?? '';
  const ms = /^[\d.]+$/.test(text) ? Number(text) * 1000 : Date.parse(text) - Date.now();
  return ms >= 0 ? Math.min(ms, MAX_RETRY_AFTER_MS) : undefined;
}

function keyRefusedError({ name, setting }: SupercellApi, body: Properties | undefined): ForbiddenError {
  return new ForbiddenError(
    body?.reason === 'accessDenied.invalidIp'
      ? `The ${name} API takes ${setting}_KEY only from another IP address. Make a key for this one, or set ${setting}_URL to a proxy.`
      : `The ${name} API refused ${setting}_KEY. Check that it is whole, current, and for this game.`,
  );
}

function unavailableError({ name }: SupercellApi, status: number): UnavailableError {
  return new UnavailableError(
    status === 429
      ? `The ${name} API keeps throttling requests. Lower COMEBACK_POLL_RATE.`
      : `The ${name} API is in maintenance. The next poll goes on from here.`,
  );
}
