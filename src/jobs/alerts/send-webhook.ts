import { request as httpRequest, type IncomingMessage } from 'node:http';
import { request as httpsRequest } from 'node:https';
import type { Webhook } from '../../entities/webhook.js';
import { codeOf, InputError } from '../../errors.js';
import { checkWebhookUrl, guardedLookup } from './address-guard.js';
import { webhookRequest, type WebhookMessage } from './webhook-request.js';

const TIMEOUT_MS = 10_000;

export interface Attempt {
  /** Why the message was not delivered, or null if it was. */
  error: string | null;
  /** How long the receiver asked to be left alone, from its `Retry-After` header, or else 0. */
  retryAfterSeconds: number;
}

/**
 * Posts a message to a webhook once. It never throws. An error is made from a status or a code alone, because a response's
 * body and Node's messages may quote the URL.
 */
export async function sendWebhook(
  webhook: Pick<Webhook, 'format' | 'url' | 'secret'>,
  message: WebhookMessage,
  allowedNetworks: readonly string[],
  timeoutMs = TIMEOUT_MS,
): Promise<Attempt> {
  const signal = AbortSignal.timeout(timeoutMs);
  try {
    const url = checkWebhookUrl(webhook.url, allowedNetworks);
    const { headers, body } = webhookRequest(webhook, message, new Date());
    const response = await new Promise<IncomingMessage>((resolve, reject) => {
      // A shared agent could reuse a connection, or use a proxy, that the lookup has not checked.
      const options = {
        method: 'POST',
        headers,
        signal,
        agent: false,
        lookup: guardedLookup(allowedNetworks),
      };
      (url.protocol === 'https:' ? httpsRequest : httpRequest)(url, options, resolve)
        .on('error', reject)
        .end(body);
    });
    response.destroy();
    return {
      error: statusError(response.statusCode!),
      retryAfterSeconds: Number(/^\d+/.exec(response.headers['retry-after'] ?? '')?.[0] ?? 0),
    };
  } catch (cause) {
    const error =
      cause instanceof InputError
        ? cause.message
        : signal.aborted
          ? `The receiver did not answer within ${timeoutMs / 1000} seconds.`
          : `The receiver could not be reached (${codeOf(cause) ?? 'no error code'}).`;
    return { error, retryAfterSeconds: 0 };
  }
}

function statusError(status: number): string | null {
  if (status >= 200 && status < 300) return null;
  return status >= 300 && status < 400
    ? `The receiver answered ${status}. Redirects are not followed, so give the webhook the final URL.`
    : `The receiver answered ${status}.`;
}
