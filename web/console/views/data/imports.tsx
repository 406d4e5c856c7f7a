import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql, mutate } from '../../api.js';
import { counted, formatInstant, humanise } from '../../format.js';
import { useMay, usePage } from '../../page.js';
import { Panel } from '../../parts/card.js';
import { Dialog, DialogButton, FormButton } from '../../parts/dialog.js';
import { JobProgress } from '../../parts/job.js';
import { usePaging } from '../../parts/paging.js';
import { Empty, Query, Warnings } from '../../parts/query.js';
import { Table, type Column } from '../../parts/table.js';
import { setParams } from '../../url.js';
import { inConsoleWords } from './reading.js';

const IMPORTS = graphql(`
  query Imports($game: String!, $after: String) {
    game(slug: $game) {
      imports(first: 20, after: $after) {
        nodes {
          id
          number
          kind
          status
          paths
          startedAt
          warnings
          errors
          counts {
            stored
            duplicates
            rejected
          }
        }
        pageInfo {
          hasNextPage
          endCursor
        }
      }
    }
  }
`);

const UNDO = graphql(`
  mutation UndoImport($game: String!, $number: Int!) {
    undoImport(game: $game, number: $number) {
      id
    }
  }
`);

type Import = ResultOf<typeof IMPORTS>['game']['imports']['nodes'][number];

/** The nouns of what an undo's result counts, each under its plural. */
const UNDONE_NOUNS = ['event', 'battle', 'exposure', 'player', 'rate', 'cost'];

const fileNames = ({ paths, kind }: Import): string =>
  paths.map((path) => path.split(/[/\\]/).findLast(Boolean)).join(', ') || kind;

/** The panel that lists a game's imports, and undoes one. */
export function Imports(): VNode {
  const { game, params } = usePage();
  const isAdmin = useMay('ADMIN');
  const { after, links } = usePaging();
  const undo = params.get('undo');
  const columns: Column<Import>[] = [
    ['Number', (row) => String(row.number)],
    ['File', fileNames],
    ['Kind', (row) => humanise(row.kind)],
    ['Started', (row) => formatInstant(row.startedAt, game.timezone)],
    [
      'Status',
      (row) => (row.status === 'FINISHED' && row.errors.length > 0 ? 'Had errors' : humanise(row.status)),
    ],
    ['Stored', (row) => row.counts.stored],
    ['Already stored', (row) => row.counts.duplicates],
    ['Rejected', (row) => row.counts.rejected],
    ['Actions', () => null, undefined, (row) => <RowActions {...row} />],
  ];
  return (
    <Panel title="Imports" isWide>
      {undo && (
        <JobProgress id={undo} label="Undoing the import">
          {({ result }) => <Undone result={result} />}
        </JobProgress>
      )}
      <Query query={IMPORTS} variables={{ game: game.slug, after }}>
        {({ game: { imports } }) =>
          imports.nodes.length === 0 ? (
            <Empty>
              No file has been imported yet. {isAdmin ? 'Choose one above.' : 'An admin can import one here.'}
            </Empty>
          ) : (
            <>
              <Table label="Imports" rows={imports.nodes} columns={columns} />
              {links(imports.pageInfo)}
            </>
          )
        }
      </Query>
    </Panel>
  );
}

function RowActions(record: Import): VNode {
  const { slug } = usePage().game;
  const { number, kind, status, warnings, errors } = record;
  const undo = async (): Promise<void> => {
    const { id } = (await mutate(UNDO, { game: slug, number })).undoImport;
    setParams({ undo: id });
  };
  return (
    <>
      {warnings.length + errors.length > 0 && (
        <DialogButton label="Messages" name={`Messages of import ${number}`} look="quiet">
          {(close) => (
            <Dialog title={`Import ${number}`} onClose={close}>
              <div class="form">
                {errors.map((error) => (
                  <p class="error">{inConsoleWords(error)}</p>
                ))}
                <Warnings of={warnings.map(inConsoleWords)} />
                <div class="buttons">
                  <button onClick={close}>Close</button>
                </div>
              </div>
            </Dialog>
          )}
        </DialogButton>
      )}
      {status !== 'UNDONE' && kind !== 'clans' && (
        <FormButton
          label="Undo"
          name={`Undo import ${number}`}
          needs="ADMIN"
          look="quiet"
          title={`Undo the import of ${fileNames(record)}?`}
          submit="Undo the import"
          isDangerous
          onSubmit={undo}
        >
          <p>
            The rows that it added are deleted, and so are the players that nothing else knows of. To get them
            back you need the file. Merged devices and overwritten properties stay as they are.
          </p>
        </FormButton>
      )}
    </>
  );
}

function Undone({ result }: { result: unknown }): VNode {
  const counts = result as Partial<Record<string, number>>;
  const deleted = UNDONE_NOUNS.flatMap((noun) =>
    counts[`${noun}s`] ? counted(counts[`${noun}s`]!, noun) : [],
  );
  return (
    <div class="rows">
      <p class="success">
        Undid import {counts.number}, and took out {deleted.join(', ') || 'nothing'}.
      </p>
      <Warnings of={(result as { kept: string[] }).kept.map(inConsoleWords)} />
    </div>
  );
}
