import { createHmac } from 'node:crypto';
import type { AlertEvaluation, NotificationKind } from '../../entities/alert.js';
import type { Webhook, WebhookFormat } from '../../entities/webhook.js';

/** What a webhook is told. */
export interface WebhookMessage {
  /** The same for every attempt to deliver the message. */
  id: string;
  kind: NotificationKind | 'TEST';
  /** The game's slug. */
  game: string;
  /** Null in a test message. */
  alertId: string | null;
  alertName: string;
  evaluation: Omit<AlertEvaluation, 'outcome'>;
  createdAt: Date;
}

export interface WebhookRequest {
  headers: Record<string, string>;
  body: string;
}

const HEADINGS = { FIRED: 'Firing', RECOVERED: 'Recovered', ERROR: "Can't be checked", TEST: 'Test' };
/** Discord takes 2,000 characters, and a block of Slack's 3,000. */
const MAX_TEXT = 1900;

const BODIES: Record<WebhookFormat, (message: WebhookMessage) => object> = {
  SLACK(message) {
    // Slack's mentions and links are all in angle brackets. Plain text turns off the rest of its markup.
    const escaped = textOf(message).replaceAll('&', '&amp;').replaceAll('<', '&lt;').replaceAll('>', '&gt;');
    const text = shorten(escaped).replace(/&[a-z]*…$/, '…');
    return {
      text,
      mrkdwn: false,
      unfurl_links: false,
      blocks: [{ type: 'section', text: { type: 'plain_text', text, emoji: false } }],
    };
  },
  DISCORD: (message) => ({
    // Nothing in a code block is markup or a link, and only backticks could end the block.
    content: `\`\`\`\n${shorten(textOf(message).replaceAll('`', "'"))}\n\`\`\``,
    allowed_mentions: { parse: [] },
    // This flag hides the previews of links.
    flags: 4,
  }),
  JSON: ({ kind, game, alertId, alertName, evaluation, createdAt }) => ({
    type: `alert.${kind.toLowerCase()}`,
    timestamp: createdAt,
    data: {
      game,
      alert: { id: alertId, name: alertName },
      summary: evaluation.summary,
      day: evaluation.day ?? null,
      value: evaluation.value ?? null,
      low: evaluation.low ?? null,
      high: evaluation.high ?? null,
    },
  }),
};

/** Builds one attempt's request in a webhook's format. `JSON` is signed as Standard Webhooks specifies. */
export function webhookRequest(
  { format, secret }: Pick<Webhook, 'format' | 'secret'>,
  message: WebhookMessage,
  now: Date,
): WebhookRequest {
  const body = JSON.stringify(BODIES[format](message));
  const headers = { 'content-type': 'application/json', 'user-agent': 'Comeback', 'webhook-id': message.id };
  if (format !== 'JSON') return { headers, body };

  const timestamp = String(Math.floor(now.getTime() / 1000));
  const signature = createHmac('sha256', Buffer.from(secret.replace(/^whsec_/, ''), 'base64'))
    .update(`${message.id}.${timestamp}.${body}`)
    .digest('base64');
  return {
    headers: { ...headers, 'webhook-timestamp': timestamp, 'webhook-signature': `v1,${signature}` },
    body,
  };
}

function textOf({ kind, game, alertName, evaluation }: WebhookMessage): string {
  return `${HEADINGS[kind]}: ${alertName} (${game})\n${evaluation.summary}`;
}

/** Cuts text to `MAX_TEXT`, but not between the halves of a surrogate pair. */
function shorten(text: string): string {
  return text.length <= MAX_TEXT ? text : `${text.slice(0, MAX_TEXT).replace(/[\ud800-\udbff]$/, '')}…`;
}
