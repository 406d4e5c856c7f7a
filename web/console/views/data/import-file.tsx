import type { VNode } from 'preact';
import { useEffect, useRef, useState } from 'preact/hooks';
import { graphql, mutate } from '../../api.js';
import { counted, formatNumber } from '../../format.js';
import { usePage } from '../../page.js';
import { Panel } from '../../parts/card.js';
import { ActionButton } from '../../parts/dialog.js';
import { JobProgress } from '../../parts/job.js';
import { Query, Warnings } from '../../parts/query.js';
import { useQuery } from '../../parts/use-query.js';
import { setParams, viewUrl } from '../../url.js';
import { Preview } from './preview.js';
import { inConsoleWords } from './reading.js';
import { uploadFile } from './upload.js';

const UPLOAD = graphql(`
  query Upload($game: String!, $upload: ID!) {
    game(slug: $game) {
      upload(id: $upload) {
        id
        name
      }
    }
  }
`);

const STATE = graphql(`
  query ImportState($game: String!, $job: ID!) {
    job(id: $job) {
      status
    }
    game(slug: $game) {
      imports(first: 20) {
        nodes {
          number
          status
          errors
          warnings
        }
      }
    }
  }
`);

const CANCEL = graphql(`
  mutation CancelImport($job: ID!) {
    cancelJob(id: $job) {
      status
    }
  }
`);

/** The panel that takes a file from its upload, through its preview, to its import. The address says how far it has come. */
export function ImportFile(): VNode {
  const { game, params } = usePage();
  const [upload, job] = [params.get('upload'), params.get('job')];
  const body = useRef<HTMLDivElement>(null);
  // Each step replaces the control that had the focus, so the focus moves to the step.
  const step = useRef(job ?? upload);
  useEffect(() => {
    if (step.current !== (job ?? upload)) body.current?.focus();
    step.current = job ?? upload;
  });
  return (
    <Panel title="Import a file" isWide>
      <div class="rows import-preview" ref={body} tabIndex={-1}>
        {job ? (
          <ImportJob key={job} job={job} />
        ) : upload ? (
          <Query key={upload} query={UPLOAD} variables={{ game: game.slug, upload }}>
            {({ game: { upload: found } }) =>
              found ? (
                <Preview {...found} />
              ) : (
                <FilePicker notice="That upload has been imported, or has expired. Choose a file." />
              )
            }
          </Query>
        ) : (
          <FilePicker />
        )}
      </div>
    </Panel>
  );
}

function FilePicker({ notice }: { notice?: string }): VNode {
  const { slug } = usePage().game;
  const [state, setState] = useState<{ name?: string; progress?: number; error?: string }>({});
  const [isOver, setOver] = useState(false);
  const sending = useRef<AbortController>(null);
  const stop = (): void => sending.current?.abort();
  useEffect(() => stop, []);

  const send = async (files: FileList | null | undefined): Promise<void> => {
    const [file, ...others] = files ?? [];
    if (!file) return;
    if (others.length > 0) {
      setState({ error: 'Choose one file at a time. To import several together, zip them.' });
      return;
    }
    const { signal } = (sending.current = new AbortController());
    const onProgress = (progress: number): void => {
      setState({ name: file.name, progress });
    };
    try {
      onProgress(0);
      const upload = await uploadFile(slug, file, signal, onProgress);
      setState({});
      setParams({ upload, reading: null, job: null });
    } catch (error) {
      setState(signal.aborted ? {} : { error: (error as Error).message });
    }
  };

  if (state.name !== undefined)
    return (
      <>
        <div class="job">
          <div role="status">Uploading {state.name}… Stay on this view until it is done.</div>
          <progress aria-label="Uploading" value={state.progress} />
        </div>
        <button onClick={stop}>Cancel</button>
      </>
    );
  return (
    <>
      {notice && <p class="note">{notice}</p>}
      <label
        class={isOver ? 'drop-zone over' : 'drop-zone'}
        onDragOver={(event) => {
          event.preventDefault();
          setOver(true);
        }}
        onDragLeave={() => {
          setOver(false);
        }}
        onDrop={(event) => {
          event.preventDefault();
          setOver(false);
          void send(event.dataTransfer?.files);
        }}
      >
        <strong>Choose a file, or drop one here</strong>
        <span>
          CSV, JSON, Parquet or Excel, or an export from Amplitude, Firebase, Mixpanel and others. Up to 1 GB,
          compressed or not. You see how it would be read before anything is stored.
        </span>
        <input type="file" onChange={({ currentTarget }) => void send(currentTarget.files)} />
      </label>
      {state.error && (
        <p class="error" role="alert">
          {state.error}
        </p>
      )}
    </>
  );
}

function ImportJob({ job }: { job: string }): VNode {
  const { slug } = usePage().game;
  // `JobProgress` has this query run again when the job ends.
  const { data, isLoading } = useQuery(STATE, { game: slug, job });
  const status = data?.job.status;
  return (
    <>
      <JobProgress id={job} label="Importing">
        {({ result }) => {
          const { number, stored, duplicates, rejected } = result as Record<
            'number' | 'stored' | 'duplicates' | 'rejected',
            number
          >;
          const record = data?.game.imports.nodes.find((each) => each.number === number);
          if (record?.status === 'UNDONE') return 'That import has been undone.';
          return (
            <div class="rows">
              <p class="headline">
                Imported {counted(stored, 'row')}. Already stored: {formatNumber(duplicates)}. Rejected:{' '}
                {formatNumber(rejected)}.
              </p>
              {record?.errors.map((error) => (
                <p class="error">{inConsoleWords(error)}</p>
              ))}
              <Warnings of={record?.warnings.map(inConsoleWords) ?? []} />
            </div>
          );
        }}
      </JobProgress>
      {status === 'CANCELLED' && (
        <p class="note">
          Any rows that it had stored stay until you undo it below, or import the file again.
        </p>
      )}
      <div class="buttons" aria-busy={isLoading}>
        {status === 'QUEUED' || status === 'RUNNING' ? (
          <ActionButton label="Cancel the import" run={() => mutate(CANCEL, { job })} />
        ) : status === 'FAILED' || status === 'CANCELLED' ? (
          <button
            onClick={() => {
              setParams({ job: null });
            }}
          >
            Back to the preview
          </button>
        ) : (
          !isLoading && (
            <button
              onClick={() => {
                setParams({ job: null, upload: null, reading: null });
              }}
            >
              Import another file
            </button>
          )
        )}
        {status === 'SUCCEEDED' && <a href={viewUrl(slug, 'overview')}>Open the overview</a>}
      </div>
    </>
  );
}
