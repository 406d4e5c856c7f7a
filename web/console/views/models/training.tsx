import './models.css';
import type { VNode } from 'preact';
import { graphql, mutate } from '../../api.js';
import { usePage } from '../../page.js';
import { Panel } from '../../parts/card.js';
import { FormButton } from '../../parts/dialog.js';
import { JobProgress } from '../../parts/job.js';
import { Query } from '../../parts/query.js';
import { useQuery } from '../../parts/use-query.js';
import { urlWith, viewUrl } from '../../url.js';

const UNFINISHED = graphql(`
  query UnfinishedJobs($game: String!) {
    game(slug: $game) {
      running: jobs(status: RUNNING) {
        nodes {
          id
          name
        }
      }
      queued: jobs(status: QUEUED) {
        nodes {
          id
          name
        }
      }
    }
  }
`);

const TRAINED = graphql(`
  query TrainedModel($id: ID!) {
    job(id: $id) {
      model {
        __typename
        name
        version
        isChampion
      }
    }
  }
`);

const CANCEL_JOB = graphql(`
  mutation CancelJob($id: ID!) {
    cancelJob(id: $id) {
      id
    }
  }
`);

const LABELS: Record<string, string> = {
  'train-segments': 'Training segments',
  'train-propensity': 'Training a model',
  'train-predictor': 'Training a predictor',
  'score-propensity': 'Scoring players',
};

/** Follows the game's unfinished training jobs, whoever began them, and keeps showing the one in the address once it ends. */
export function Training(): VNode | null {
  return usePage().onlyCard === null ? <TrainingJobs /> : null;
}

function TrainingJobs(): VNode | null {
  const { game, params } = usePage();
  const { data, isLoading } = useQuery(UNFINISHED, { game: game.slug });
  const unfinished = [...(data?.game.running.nodes ?? []), ...(data?.game.queued.nodes ?? [])];
  const labels = new Map(unfinished.flatMap(({ id, name }) => (name in LABELS ? [[id, LABELS[name]!]] : [])));
  const followed = params.get('job');
  const ids = [...new Set([followed ?? [], ...labels.keys()].flat())];
  if (ids.length === 0) return <div hidden aria-busy={isLoading} />;
  return (
    <Panel title="Training" isWide>
      {ids.map((id) => (
        <div key={id} class="training">
          <JobProgress id={id} label={labels.get(id) ?? 'Training'}>
            {() => <Outcome id={id} />}
          </JobProgress>
          {labels.has(id) ? (
            <FormButton
              label="Stop"
              needs="ANALYST"
              look="quiet"
              title="Stop this job?"
              submit="Stop the job"
              isDangerous
              onSubmit={() => mutate(CANCEL_JOB, { id })}
            >
              <p>Its work so far is lost. The champion stays as it is.</p>
            </FormButton>
          ) : (
            <a href={urlWith({ job: null })}>Hide</a>
          )}
        </div>
      ))}
    </Panel>
  );
}

/** Says which version a job has made, and links to it. */
function Outcome({ id }: { id: string }): VNode {
  const { slug } = usePage().game;
  return (
    <Query query={TRAINED} variables={{ id }}>
      {({ job: { model } }) => {
        if (!model) return <p>The job has finished.</p>;
        const { __typename, name, version, isChampion } = model;
        const url =
          isChampion && __typename === 'Segmentation'
            ? viewUrl(slug, 'segments', { segmentation: name })
            : viewUrl(slug, 'models', { model: name, version: String(version) });
        return (
          <p>
            Version {version} of {name} is trained,{' '}
            {isChampion ? 'and is the champion' : 'but is not the champion'}.{' '}
            <a href={url}>{isChampion ? 'See it' : 'Compare or promote it'}</a>
          </p>
        );
      }}
    </Query>
  );
}
