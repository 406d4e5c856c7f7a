import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql } from '../../api.js';
import { duration, formatInstant, formatNumber, humanise } from '../../format.js';
import { usePage } from '../../page.js';
import { Card } from '../../parts/card.js';
import { Prose } from '../../parts/prose.js';
import { Query } from '../../parts/query.js';

const HEALTH = graphql(`
  query Health($game: String!) {
    game(slug: $game) {
      timezone
      columnarCopy {
        state
        reason
        bytes
        lagSeconds
      }
      jobs(status: FAILED, first: 10) {
        nodes {
          name
          error
          finishedAt
        }
      }
      rejections(first: 10) {
        totalCount
        nodes {
          source
          line
          reason
          content
        }
      }
    }
  }
`);

type Game = ResultOf<typeof HEALTH>['game'];

export const HEALTH_CARDS = ['Failed jobs', 'Rejected rows', 'Columnar copy'];

/** The cards that say whether a game's data is in order: its failed jobs, its rejected rows and its columnar copy. */
export function Health(): VNode {
  return (
    <Query query={HEALTH} variables={{ game: usePage().game.slug }}>
      {({ game }) => (
        <>
          <FailureCards {...game} />
          <ColumnarCopy {...game} />
        </>
      )}
    </Query>
  );
}

/** The cards that list a game's latest failed jobs and rejected rows. */
function FailureCards({ jobs, rejections, timezone }: Game): VNode {
  return (
    <>
      <Card
        title="Failed jobs"
        note="The latest first."
        rows={jobs.nodes}
        empty="No job has failed."
        columns={[
          ['Job', (job) => job.name],
          ['Ended', (job) => job.finishedAt && formatInstant(job.finishedAt, timezone)],
          ['Error', (job) => job.error, undefined, (job) => <Prose of={job.error ?? ''} />],
        ]}
      />
      <Card
        title="Rejected rows"
        note={`The latest ${rejections.nodes.length} of ${formatNumber(rejections.totalCount)}. Fix them, and send them again.`}
        rows={rejections.nodes}
        empty="No row has been rejected."
        columns={[
          ['Source', ({ source, line }) => (line === null ? source : `${source}:${line}`)],
          ['Reason', (row) => row.reason, undefined, (row) => <Prose of={row.reason} />],
          ['Content', (row) => row.content],
        ]}
      />
    </>
  );
}

/** Shows the state of the columnar copy: the server's DuckDB file of the game's data, which speeds up queries. */
function ColumnarCopy({ columnarCopy }: Game): VNode {
  const { state, reason } = columnarCopy;
  const note =
    state === 'READY'
      ? "This server's DuckDB copy of the game's data, which speeds up queries."
      : `Queries run on Postgres instead, with the same results but more slowly. ${reason ?? ''}`;
  return (
    <Card
      title="Columnar copy"
      isWide
      note={<Prose of={note} />}
      rows={[columnarCopy]}
      columns={[
        ['State', (copy) => humanise(copy.state)],
        ['Size on disk', (copy) => copy.bytes, (bytes) => `${formatNumber(bytes / 1e6)} MB`],
        ['Lag', (copy) => copy.lagSeconds, (seconds) => (seconds < 0.5 ? 'None' : duration(seconds))],
      ]}
    />
  );
}
