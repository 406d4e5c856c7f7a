import { parse } from 'csv-parse/sync';
import fc from 'fast-check';
import { DelimitedSplitter } from '../../src/ingest/files/delimited.js';
import { jsonDocuments } from '../../src/ingest/files/json-texts.js';
import { parsePythonLiteral } from '../../src/ingest/values/python-literal.js';

const chunksOf = (text, size) => text.match(new RegExp(`[^]{1,${size}}`, 'g')) ?? [];
const chunkSize = fc.integer({ min: 1, max: 40 });

function split(text, size, width) {
  const splitter = new DelimitedSplitter(',');
  splitter.width = width;
  return [...chunksOf(text, size).flatMap((chunk) => splitter.push(chunk)), ...splitter.push('', true)];
}

describe('delimited text', () => {
  it('is split as csv-parse splits it, wherever the chunks end', () => {
    const cell = fc.string({ unit: fc.constantFrom('a', 'é', ',', '"', '\n', ' ', ';'), maxLength: 6 });
    const written = fc
      .tuple(cell, fc.boolean())
      .map(([text, quote]) => (quote || /[",\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text));
    const table = fc.array(fc.array(written, { minLength: 3, maxLength: 3 }), { minLength: 1 });
    const property = fc.property(table, chunkSize, fc.constantFrom('', '\n'), (rows, size, ending) => {
      const text = rows.map((row) => row.join()).join('\n') + ending;
      expect(split(text, size, 3).map((row) => row.cells)).toEqual(
        parse(text).map((row) => row.map((each) => each.trim())),
      );
    });
    fc.assert(property, { seed: 1, numRuns: 500 });
  });

  it('loses no line, however broken it is', () => {
    const noise = fc.string({ unit: fc.constantFrom('a', ',', '"', '\n', ' '), maxLength: 60, size: 'max' });
    const property = fc.property(noise, chunkSize, (text, size) => {
      expect(
        split(`${text}\n`, size, 3)
          .map((row) => row.text)
          .join('\n'),
      ).toBe(text);
    });
    fc.assert(property, { seed: 2, numRuns: 500 });
  });

  it('keeps the whole rows between two stray quotes', () => {
    const rows = split('a,1,"hello\nb,2,x\nc,3,bye"\n', 50, 3);
    expect(rows.map(({ cells }) => cells)).toEqual([null, ['b', '2', 'x'], ['c', '3', 'bye"']]);
  });

  it('gives up only the row with a stray quote', () => {
    const rows = split('a,"open\nb,"fine"\nc,"two\nlines"\nd,5" disk\ne,"Ace" Jones\n', 7, 2);
    expect(rows.map(({ line, cells }) => [line, cells])).toEqual([
      [1, null],
      [2, ['b', 'fine']],
      [3, ['c', 'two\nlines']],
      [5, ['d', '5" disk']],
      [6, ['e', '"Ace" Jones']],
    ]);
  });
});

it('a JSON array gives its items, however it is laid out and chunked', async () => {
  const property = fc.asyncProperty(
    fc.array(fc.jsonValue({ maxDepth: 3 })),
    fc.constantFrom(0, 2),
    chunkSize,
    async (items, indent, size) => {
      const texts = [];
      for await (const batch of jsonDocuments(chunksOf(JSON.stringify(items, null, indent), size)))
        texts.push(...batch);
      expect(texts.map(({ text }) => JSON.stringify(JSON.parse(text)))).toEqual(
        items.map((item) => JSON.stringify(item)),
      );
    },
  );
  await fc.assert(property, { seed: 3, numRuns: 300 });
});

it('a Python literal is read with its quotes and escapes', () => {
  const literal = String.raw`[{'a': "O'Neil", 'b': 'say "None"', 'c': 'it\'s \\n \xa0\u200b\U0001f600', 'd': None, 'e': True, 'f': -1.0, 'g': nan}]`;
  expect(parsePythonLiteral(literal)).toEqual([
    { a: "O'Neil", b: 'say "None"', c: "it's \\n \u00a0\u200b😀", d: null, e: true, f: -1, g: null },
  ]);
});
