import type { ResultOf } from 'gql.tada';
import type { ComponentChildren, VNode } from 'preact';
import { useEffect, useRef } from 'preact/hooks';
import { graphql, reloadQueries } from '../api.js';
import { Prose } from './prose.js';
import { Query } from './query.js';

const JOB = graphql(`
  query Job($id: ID!) {
    job(id: $id) {
      status
      progress
      error
      result
      finishedAt
    }
  }
`);

export type Job = ResultOf<typeof JOB>['job'];

interface Props {
  id: string;
  /** What the job does, such as "Training churn". */
  label: string;
  /** What to show once the job has succeeded. */
  children?: (job: Job) => ComponentChildren;
}

const POLL_MS = 500;

/** Follows a job with a progress bar, and reloads the page's queries when it ends. */
export function JobProgress(props: Props): VNode {
  return (
    <Query
      key={props.id}
      query={JOB}
      variables={{ id: props.id }}
      poll={({ job }) => (job.finishedAt ? null : POLL_MS)}
    >
      {({ job }) => <JobState {...props} job={job} />}
    </Query>
  );
}

function JobState({ job, label, children }: Props & { job: Job }): VNode {
  const isAnnounced = useRef(false);
  useEffect(() => {
    if (!job.finishedAt || isAnnounced.current) return;
    isAnnounced.current = true;
    reloadQueries();
  });
  const outcome = {
    QUEUED: `${label}: waiting for its turn…`,
    RUNNING: `${label}…`,
    SUCCEEDED: job.status === 'SUCCEEDED' && (children?.(job) ?? `${label}: done.`),
    FAILED: (
      <span class="error">
        {label} failed. <Prose of={job.error ?? ''} />
      </span>
    ),
    CANCELLED: `${label} was cancelled.`,
  }[job.status];
  return (
    <div class="job">
      <div role="status">{outcome}</div>
      {!job.finishedAt && <progress aria-label={label} value={job.progress ?? 0} />}
    </div>
  );
}
