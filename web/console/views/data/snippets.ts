/** Code that sends one event, and what else it needs. */
interface Snippet {
  label: string;
  note: string;
  /** `server` is the address of the server, without a closing slash. */
  code: (server: string, key: string) => string;
}

const withoutScheme = (server: string): string => server.replace(/^\w+:\/\//, '');

export const SNIPPETS: Record<string, Snippet> = {
  curl: {
    label: 'curl',
    note: 'Paste it into a terminal. It stores a real event, of the player test-player.',
    code: (server, key) => `curl ${server}/v1/track \\
  -H 'Authorization: Bearer ${key}' \\
  -d '{"userId": "test-player", "event": "game_start"}'`,
  },
  node: {
    label: 'Node.js',
    note: 'Install `@segment/analytics-node` first.',
    code: (server, key) => `import { Analytics } from '@segment/analytics-node';

const analytics = new Analytics({
  writeKey: '${key}',
  host: '${server}',
});
analytics.track({ userId: 'test-player', event: 'game_start' });
await analytics.closeAndFlush();`,
  },
  browser: {
    label: 'Browser',
    note: "Install `@segment/analytics-next`, and put the page's origin in the server's `COMEBACK_CORS_ORIGINS`.",
    code: (server, key) => `import { AnalyticsBrowser } from '@segment/analytics-next';

const analytics = AnalyticsBrowser.load(
  { writeKey: '${key}', cdnURL: '${server}' },${server.startsWith('http:') ? "\n  { integrations: { 'Segment.io': { protocol: 'http' } } }," : ''}
);
analytics.identify('test-player');
analytics.track('game_start');`,
  },
  unity: {
    label: 'Unity and C#',
    note: "Install Segment's `Analytics-CSharp`, which needs the server to be behind HTTPS.",
    code: (server, key) => `using Segment.Analytics;
using Segment.Serialization;

const string key = "${key}", host = "${withoutScheme(server)}/v1";
var offline = new Settings {
    Integrations = new JsonObject { ["Segment.io"] = new JsonObject { ["apiKey"] = key } }
};
var analytics = new Analytics(new Configuration(key, apiHost: host, cdnHost: host, defaultSettings: offline));
analytics.Identify("test-player");
analytics.Track("game_start");`,
  },
};
