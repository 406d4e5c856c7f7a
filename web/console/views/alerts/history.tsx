import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { graphql } from '../../api.js';
import { counted, formatInstant } from '../../format.js';
import { usePage } from '../../page.js';
import { Panel } from '../../parts/card.js';
import { choice, Controls } from '../../parts/controls.js';
import { usePaging } from '../../parts/paging.js';
import { Prose } from '../../parts/prose.js';
import { Empty, Query } from '../../parts/query.js';
import type { Option } from '../../parts/select.js';
import { POLL_MS, type Alert } from './api.js';
import { StateBadge } from './badge.js';

const HISTORY = graphql(`
  query AlertHistory($game: String!, $alertId: ID, $after: String) {
    game(slug: $game) {
      alertHistory(alertId: $alertId, after: $after, first: 20) {
        nodes {
          id
          kind
          alertName
          createdAt
          evaluation {
            summary
          }
          deliveries {
            webhookName
            status
            attempts
            error
            nextAttemptAt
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

type Delivery = ResultOf<typeof HISTORY>['game']['alertHistory']['nodes'][number]['deliveries'][number];

/** The times that alerts fired and recovered, with the outcome of each message. */
export function History({ alerts }: { alerts: Alert[] }): VNode {
  const { game, params } = usePage();
  const paging = usePaging();
  const only = choice(params, 'alert', 'Alert', [
    ['', 'All alerts'],
    ...alerts.map(({ id, name }): Option => [id, name]),
  ]);
  return (
    <Panel title="History" isWide>
      <Controls of={[only]} />
      <Query
        query={HISTORY}
        variables={{ game: game.slug, alertId: only.value || null, after: paging.after }}
        poll={() => POLL_MS}
      >
        {({ game: { alertHistory } }) => (
          <>
            {alertHistory.nodes.length === 0 ? (
              <Empty>Nothing has fired yet. Each firing and recovery will be listed here.</Empty>
            ) : (
              <ul class="alert-list">
                {alertHistory.nodes.map(({ id, kind, alertName, createdAt, evaluation, deliveries }) => (
                  <li key={id}>
                    <div class="title">
                      <StateBadge state={kind} />
                      <h3>{alertName}</h3>
                      <time class="note" dateTime={createdAt}>
                        {formatInstant(createdAt, game.timezone)}
                      </time>
                    </div>
                    <p class="summary">
                      <Prose of={evaluation.summary} />
                    </p>
                    {deliveries.map((delivery) => (
                      <p class={delivery.error ? 'note error' : 'note'}>
                        {describeDelivery(delivery, game.timezone)}
                      </p>
                    ))}
                    {deliveries.length === 0 && <p class="note">Not sent to any webhook.</p>}
                  </li>
                ))}
              </ul>
            )}
            {paging.links(alertHistory.pageInfo)}
          </>
        )}
      </Query>
    </Panel>
  );
}

function describeDelivery(
  { webhookName, status, attempts, error, nextAttemptAt }: Delivery,
  timezone: string,
): string {
  if (status === 'DELIVERED')
    return `Delivered to ${webhookName}${attempts > 1 ? `, on attempt ${attempts}` : ''}.`;
  if (error === null) return `Waiting to be sent to ${webhookName}.`;
  const next = nextAttemptAt
    ? `The next is at ${formatInstant(nextAttemptAt, timezone)}.`
    : 'There will be no more.';
  return `Not delivered to ${webhookName} after ${counted(attempts, 'attempt')}. ${next} ${error}`;
}
