import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { ask, graphql } from '../../api.js';
import { counted, formatInstant, formatNumber, humanise, labelOf } from '../../format.js';
import { usePage } from '../../page.js';
import { Tiles } from '../../parts/card.js';
import { ActionButton } from '../../parts/dialog.js';
import { Prose } from '../../parts/prose.js';
import { Warnings } from '../../parts/query.js';
import { Table, type Column } from '../../parts/table.js';
import { useQuery } from '../../parts/use-query.js';
import { setParams } from '../../url.js';
import { inConsoleWords, ReadingFields, readingIn } from './reading.js';
import { discardUpload } from './upload.js';

const PREVIEW = graphql(`
  query ImportPreview($game: String!, $upload: ID!, $input: ImportInput!) {
    game(slug: $game) {
      importPreview(upload: $upload, input: $input) {
        isSample
        formats
        headers
        fields {
          name
          header
        }
        records
        counts {
          read
          stored
          duplicates
          rejected
          skipped
        }
        addedEvents {
          from
          to
          players
          revenue {
            currency
            amount
          }
        }
        merges
        revenueSettings {
          event
        }
        rejections {
          line
          reason
        }
        warnings
        errors
      }
    }
  }
`);

const IMPORT = graphql(`
  mutation ImportUpload($game: String!, $upload: ID!, $input: ImportInput!) {
    importUpload(game: $game, upload: $upload, input: $input) {
      id
    }
  }
`);

type Findings = ResultOf<typeof PREVIEW>['game']['importPreview'];
type SampleRecord = Record<string, unknown>;

/** The parts of a record that only the database needs. */
const HIDDEN_KEYS = ['eventId', 'hasOwnId', 'matchId', 'sourceKey'];
const MAX_CELL_LENGTH = 120;

/** Shows how an upload would be read, lets the user correct that, and starts its import. */
export function Preview({ id: upload, name }: { id: string; name: string }): VNode {
  const { game, params } = usePage();
  const variables = { game: game.slug, upload, input: readingIn(params) };
  const { data, error, isLoading, retry } = useQuery(PREVIEW, variables);
  const findings = data?.game.importPreview;
  const isReady = !isLoading && findings !== undefined && findings.counts.read > findings.counts.rejected;
  // `mutate` would run the preview again, beside the import.
  const start = async (): Promise<void> => {
    setParams({ job: (await ask(IMPORT, variables)).importUpload.id });
  };
  const discard = async (): Promise<void> => {
    await discardUpload(game.slug, upload);
    setParams({ upload: null, reading: null });
  };
  return (
    <>
      <div>
        <h3>{name}</h3>
        <p class="note" role="status">
          {isLoading
            ? 'Reading the file…'
            : 'Nothing is stored yet. Check how it would be read, and correct whatever is wrong.'}
        </p>
      </div>
      <ReadingFields
        headers={findings?.headers ?? []}
        fields={findings?.fields ?? []}
        format={findings?.formats[0]}
      />
      <div class="form" aria-busy={isLoading}>
        {error && (
          <p class="error" role="alert">
            <Prose of={inConsoleWords(error.message)} />{' '}
            <button class="quiet" onClick={retry}>
              Try again
            </button>
          </p>
        )}
        {findings && <Outcome {...findings} />}
        {findings && findings.errors.length > 0 && !variables.input.kind && (
          <p class="note">
            The file is being read as events. If it lists players, clans or anything else, change “The file
            holds”.
          </p>
        )}
      </div>
      <div class="buttons">
        {isReady ? (
          <ActionButton label="Import" look="primary" run={start} />
        ) : (
          <button class="primary" disabled>
            Import
          </button>
        )}
        <ActionButton label="Discard the file" run={discard} />
      </div>
    </>
  );
}

function Outcome({
  isSample,
  counts,
  addedEvents,
  merges,
  revenueSettings,
  records,
  rejections,
  warnings,
  errors,
}: Findings): VNode {
  const { timezone } = usePage().game;
  const revenue = addedEvents?.revenue?.map(({ amount, currency }) => `${amount} ${currency ?? ''}`.trim());
  const effects = [
    merges > 0 &&
      `The import would merge ${counted(merges, 'device')} into accounts, which an undo can't take back.`,
    revenueSettings.length > 0 &&
      `The game would count these events as revenue: ${revenueSettings.map(({ event }) => event).join(', ')}.`,
  ].filter((effect) => effect !== false);
  return (
    <>
      {errors.map((error) => (
        <p class="error" role="alert">
          {inConsoleWords(error)}
        </p>
      ))}
      <Warnings of={[...warnings.map(inConsoleWords), ...effects]} />
      {counts.read > 0 && (
        <Tiles
          of={[
            ['Rows read', formatNumber(counts.read), isSample ? "only the file's start" : 'the whole file'],
            [
              'New',
              formatNumber(counts.stored),
              addedEvents && `of ${counted(addedEvents.players, 'player')}`,
            ],
            ['Already stored', formatNumber(counts.duplicates)],
            [
              'Rejected',
              formatNumber(counts.rejected),
              counts.skipped > 0 && `and ${formatNumber(counts.skipped)} left out on purpose`,
            ],
          ]}
        />
      )}
      {records.length > 0 && (
        <div>
          <h3>Sample</h3>
          <p class="note">
            Times are in the game's zone, {timezone}.
            {addedEvents?.from &&
              ` The new events that were read run from ${addedEvents.from} to ${addedEvents.to!}.`}
            {revenue?.length ? ` Their revenue is ${revenue.join(', ')}.` : ''}
          </p>
          <Table
            label="Sample"
            rows={records as SampleRecord[]}
            columns={columnsOf(records as SampleRecord[], timezone)}
          />
        </div>
      )}
      {rejections.length > 0 && (
        <div>
          <h3>Rejected rows</h3>
          <Table
            label="Rejected rows"
            rows={rejections.slice(0, 5)}
            columns={[
              [
                'Reason',
                ({ line, reason }) => `${line === null ? '' : `Line ${line}: `}${inConsoleWords(reason)}`,
              ],
            ]}
          />
        </div>
      )}
    </>
  );
}

/** Makes a column for each part that any of the records has. Properties stay JSON, which shows `5` apart from `"5"`. */
function columnsOf(records: SampleRecord[], timezone: string): Column<SampleRecord>[] {
  const keys = new Set(
    records.flatMap((record) => Object.keys(record).filter((key) => record[key] !== null)),
  );
  const cell = (key: string, value: unknown): string | null => {
    if (value == null) return null;
    const text =
      key.endsWith('At') && typeof value === 'string' ? formatInstant(value, timezone) : labelOf(value);
    return text.length > MAX_CELL_LENGTH ? `${text.slice(0, MAX_CELL_LENGTH)}…` : text;
  };
  return [...keys]
    .filter((key) => !HIDDEN_KEYS.includes(key))
    .map((key) => [humanise(key), (record) => cell(key, record[key])]);
}
