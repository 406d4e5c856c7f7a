import { readFileSync } from 'node:fs';
import { parse } from 'csv-parse/sync';
import { accessibilityFaults, launchBrowser } from '../peers/browser.js';
import { ADMIN_KEY } from './server.js';

/**
 * Gives each test of a file a fresh Chromium page, for the console of `server`, whose `url` may be set later. A test
 * fails if the page logs an error or asks anything of another origin.
 */
export function useConsole(server) {
  let browser;
  const ui = {
    context: undefined,
    page: undefined,
    faults: [],

    /** Signs in and opens the console with these query parameters. A list repeats its parameter. */
    async open(parameters = {}, key = ADMIN_KEY) {
      const pairs = Object.entries(parameters).flatMap(([name, value]) =>
        [value].flat().map((each) => [name, each]),
      );
      // A change of the fragment alone would not load the page again.
      await ui.page.goto('about:blank');
      await ui.page.goto(`${server.url}/?${new URLSearchParams(pairs)}#key=${key}`);
      await ui.settled();
    },

    /** Waits until nothing is loading. */
    settled: () =>
      ui.page.locator('body:has(main, form):not(:has([aria-busy=true]))').waitFor({ state: 'attached' }),

    card: (title) => ui.page.getByRole('region', { name: title, exact: true }),
    /** The dialog that was opened last. */
    dialog: () => ui.page.getByRole('dialog').last(),
    texts: async (locator) => [...(await locator.allTextContents())],

    /** Clicks a button or a link, and waits for what it loads. */
    async click(name, within = ui.page) {
      const options = { name, exact: true };
      await within.getByRole('button', options).or(within.getByRole('link', options)).click();
      await ui.settled();
    },

    /** Fills fields by their labels: text is typed, an option is chosen by its label, and a boolean ticks a box. */
    async fill(values, within = ui.page) {
      for (const [label, value] of Object.entries(values)) {
        const field = within.getByLabel(label, { exact: true });
        if (typeof value === 'boolean') await field.setChecked(value);
        else if (await field.evaluate((element) => element.tagName === 'SELECT'))
          await field.selectOption({ label: value });
        else await field.fill(String(value));
        await ui.settled();
      }
    },

    /** Fills the open dialog, and clicks its button of this name. */
    async submit(name, values = {}) {
      await ui.fill(values, ui.dialog());
      await ui.click(name, ui.dialog());
    },

    /** The text of each cell in the body of a card's table. */
    rowsOf: async (title) =>
      Promise.all(
        [...(await ui.card(title).locator('tbody tr').all())].map((row) => ui.texts(row.locator('th, td'))),
      ),

    /** The text of the file that a button downloads. */
    async download(name, within = ui.page) {
      const downloading = ui.page.waitForEvent('download');
      await ui.click(name, within);
      return readFileSync(await (await downloading).path(), 'utf8');
    },

    csvOf: async (title) => parse(await ui.download('CSV', ui.card(title)), { bom: true }),

    async expectAccessible() {
      await ui.settled();
      expect(await accessibilityFaults(ui.page)).toEqual([]);
    },

    /** Forgets the errors that the browser logs for refused requests, in a test that causes some. */
    allowFailedRequests() {
      ui.faults = ui.faults.filter((fault) => !fault.startsWith('Failed to load resource'));
    },
  };

  beforeAll(async () => {
    browser = await launchBrowser();
  });
  afterAll(() => browser?.close());

  beforeEach(async () => {
    ui.faults = [];
    ui.context = await browser.newContext({ permissions: ['clipboard-read', 'clipboard-write'] });
    ui.context.on(
      'console',
      (message) => ['error', 'warning'].includes(message.type()) && ui.faults.push(message.text()),
    );
    ui.context.on('weberror', (error) => ui.faults.push(error.error().message));
    ui.context.on(
      'request',
      (request) => request.url().startsWith(`${server.url}/`) || ui.faults.push(request.url()),
    );
    ui.page = await ui.context.newPage();
  });
  afterEach(async () => {
    await ui.context.close();
    expect(ui.faults).toEqual([]);
  });
  return ui;
}
