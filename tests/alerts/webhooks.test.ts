import { promisify } from 'node:util';
import { readConfig } from '../../src/config.js';
import { checkWebhookUrl, guardedLookup, isAllowedAddress } from '../../src/jobs/alerts/address-guard.js';
import { sendWebhook } from '../../src/jobs/alerts/send-webhook.js';
import { webhookRequest } from '../../src/jobs/alerts/webhook-request.js';
import { useReceiver } from '../support/webhook-receiver.js';

const SECRET = 'whsec_MDEyMzQ1Njc4OWFiY2RlZg==';
const message = (alertName, summary = 'Low.') => ({
  id: 'id-1',
  kind: 'FIRED',
  game: 'demo',
  alertId: 'a',
  alertName,
  evaluation: { summary },
  createdAt: new Date(0),
});
const bodyOf = (format, ...texts) =>
  JSON.parse(webhookRequest({ format, secret: SECRET }, message(...texts), new Date()).body);

describe('the address guard', () => {
  it('allows only public addresses', () => {
    const refused =
      `0.0.0.0 10.1.2.3 100.64.0.1 127.0.0.1 127.9.9.9 169.254.1.1 172.16.0.1 172.31.255.255 192.168.1.1 224.0.0.1
      255.255.255.255 :: ::1 fe80::1 fe80::1%eth0 fc00::1 fd12::1 fec0::1 ff02::1 ::ffff:127.0.0.1 ::ffff:a9fe:101 ::127.0.0.1
      ::ffff:0:10.0.0.1 64:ff9b::10.0.0.1 64:ff9b:1::1 2002:7f00:1:: 2001:0:1::1 nonsense`.split(/\s+/);
    const allowed =
      '11.0.0.1 172.15.255.255 172.32.0.0 100.128.0.1 2600::1 ::ffff:11.0.0.1 64:ff9b::11.0.0.1'.split(' ');
    expect([...refused, ...allowed].filter((address) => isAllowedAddress(address, []))).toEqual(allowed);
  });

  it('also allows the networks of the setting, and no others', () => {
    const { webhookNetworks } = readConfig({ COMEBACK_WEBHOOK_ALLOWED_NETWORKS: '10.1.0.0/16, ::1' });
    const addresses = ['10.1.2.3', '::ffff:10.1.2.3', '::1', '10.2.0.1', '127.0.0.1'];
    expect(addresses.filter((address) => isAllowedAddress(address, webhookNetworks))).toEqual(
      addresses.slice(0, 3),
    );
    expect(() => readConfig({ COMEBACK_WEBHOOK_ALLOWED_NETWORKS: 'true' })).toThrow(
      'COMEBACK_WEBHOOK_ALLOWED_NETWORKS: expected IP addresses or networks',
    );
  });

  it.each(['2130706433', '0x7f.1', '0177.0.0.1', '127.1', '[::ffff:127.0.0.1]', 'name@127.0.0.1'])(
    'sees that %s is loopback',
    (host) => {
      expect(() => checkWebhookUrl(`http://${host}/`, [])).toThrow('private, loopback or link-local');
    },
  );

  it('refuses a name if any of its addresses is private, and hands on those that it checked', async () => {
    const lookUp = (addresses, options) =>
      promisify(
        guardedLookup([], (_host, _options, done) =>
          done(
            null,
            addresses.map((address) => ({ address, family: 4 })),
          ),
        ),
      )('hooks.example', options);
    await expect(lookUp(['11.0.0.1', '10.0.0.1'], { all: true })).rejects.toThrow('private');
    expect(await lookUp(['11.0.0.1'], { all: true })).toEqual([{ address: '11.0.0.1', family: 4 }]);
    expect(await lookUp(['11.0.0.1'], {})).toBe('11.0.0.1');
  });
});

describe('a body', () => {
  it("makes no mention or link of users' text in Slack", () => {
    const text = 'Firing: &lt;!channel&gt; *a* &amp; &lt;https://example.com|b&gt; (demo)\nLow.';
    expect(bodyOf('SLACK', '<!channel> *a* & <https://example.com|b>')).toEqual({
      text,
      mrkdwn: false,
      unfurl_links: false,
      blocks: [{ type: 'section', text: { type: 'plain_text', text, emoji: false } }],
    });
  });

  it("keeps users' text inside a code block in Discord, and pings nobody", () => {
    expect(bodyOf('DISCORD', '``` @everyone [a](https://example.com)')).toEqual({
      content: "```\nFiring: ''' @everyone [a](https://example.com) (demo)\nLow.\n```",
      allowed_mentions: { parse: [] },
      flags: 4,
    });
  });

  it('is cut to fit, between whole characters', () => {
    for (const name of ['a', 'ab']) {
      const { content } = bodyOf('DISCORD', name, '😀'.repeat(3000));
      expect(content.length).toBeLessThanOrEqual(2000);
      expect(content).toMatch(/😀…\n```$/);
      expect(bodyOf('SLACK', name, '<'.repeat(3000)).text).toMatch(/^[^]{1800,2000}&lt;…$/);
    }
  });

  it('has the signature that OpenSSL computes', () => {
    const { headers } = webhookRequest(
      { format: 'JSON', secret: SECRET },
      message('é'),
      new Date(1_700_000_000_900),
    );
    expect(headers).toMatchObject({
      'webhook-id': 'id-1',
      'webhook-timestamp': '1700000000',
      'webhook-signature': 'v1,bAn7em+lHvkn4f/dZLJ/IeaGOpBaBuTKavW31ehvv2Y=',
    });
  });
});

describe('sending', () => {
  const receiver = useReceiver();
  const send = async (url, networks = ['127.0.0.1', '::1'], timeoutMs = undefined) =>
    (await sendWebhook({ format: 'JSON', secret: SECRET, url }, message('a'), networks, timeoutMs)).error;

  it('reaches loopback, by address or by name, only with the setting', async () => {
    const { url, requests } = receiver.inbox();
    const urls = [url, url.replace('127.0.0.1', 'localhost')];
    for (const each of urls) expect(await send(each, [])).toContain('COMEBACK_WEBHOOK_ALLOWED_NETWORKS');
    expect(requests).toEqual([]);
    for (const each of urls) expect(await send(each)).toBeNull();
    expect(requests).toHaveLength(2);
  });

  it('follows no redirect', async () => {
    const target = receiver.inbox();
    const { url } = receiver.inbox((response) => response.writeHead(307, { location: target.url }).end());
    expect(await send(url)).toBe(
      'The receiver answered 307. Redirects are not followed, so give the webhook the final URL.',
    );
    expect(target.requests).toEqual([]);
  });

  it('gives up on a receiver that never answers, or hangs up', async () => {
    expect(await send(receiver.inbox(() => undefined).url, undefined, 50)).toBe(
      'The receiver did not answer within 0.05 seconds.',
    );
    expect(await send(receiver.inbox((response) => response.destroy()).url)).toBe(
      'The receiver could not be reached (ECONNRESET).',
    );
  });
});
