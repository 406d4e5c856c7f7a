import './alerts/alerts.css';
import type { VNode } from 'preact';
import { graphql, mutate } from '../api.js';
import { ago } from '../format.js';
import { useMay, usePage } from '../page.js';
import { Panel } from '../parts/card.js';
import { ActionButton, DialogButton, FormButton } from '../parts/dialog.js';
import { Prose } from '../parts/prose.js';
import { Empty, Query, Warnings } from '../parts/query.js';
import { setParams } from '../url.js';
import { AlertDialog } from './alerts/alert-dialog.js';
import { ALERTS, POLL_MS, type Alert, type Destination } from './alerts/api.js';
import { StateBadge } from './alerts/badge.js';
import { History } from './alerts/history.js';
import { describeRule, type Rule } from './alerts/rules.js';
import { Webhooks } from './alerts/webhooks.js';

const PAUSE_ALERT = graphql(`
  mutation PauseAlert($game: String!, $id: ID!, $isPaused: Boolean!) {
    pauseAlert(game: $game, id: $id, isPaused: $isPaused) {
      id
    }
  }
`);

const DELETE_ALERT = graphql(`
  mutation DeleteAlert($game: String!, $id: ID!) {
    deleteAlert(game: $game, id: $id)
  }
`);

/** The Alerts view: each alert with its state, their history and, for an admin, the webhooks that they go to. */
export function Alerts(): VNode {
  const { game } = usePage();
  const [isAnalyst, isAdmin] = [useMay('ANALYST'), useMay('ADMIN')];
  return (
    <Query query={ALERTS} variables={{ game: game.slug }} poll={() => POLL_MS}>
      {({ game: { alerts, webhooks } }) => (
        <>
          <Panel
            title="Rules"
            note={describeFiring(alerts)}
            isWide
            actions={
              <DialogButton label="New alert" needs="ANALYST" look="primary">
                {(close) => <AlertDialog webhooks={webhooks} onClose={close} />}
              </DialogButton>
            }
          >
            {alerts.length === 0 ? (
              <Empty>
                An alert tells you when a KPI moves, events stop, a job fails, a model drifts or an
                experiment’s split is off.{' '}
                {isAnalyst
                  ? 'Choose New alert to make the first.'
                  : 'Ask an analyst or an admin to make one.'}
              </Empty>
            ) : (
              <ul class="alert-list">
                {alerts.map((alert) => (
                  <AlertItem key={alert.id} alert={alert} webhooks={webhooks} />
                ))}
              </ul>
            )}
          </Panel>
          {isAdmin && <Webhooks key="webhooks" />}
          {alerts.length > 0 && <History key="history" alerts={alerts} />}
        </>
      )}
    </Query>
  );
}

/** Names the alerts that are firing. The list itself stays in order of name, so that no row moves under the pointer. */
function describeFiring(alerts: Alert[]): VNode | string {
  const names = alerts.filter(({ state }) => state === 'FIRING').map(({ name }) => name);
  if (names.length === 0) return alerts.length === 0 ? '' : 'Nothing is firing.';
  return <strong class="error">Firing now: {names.join(', ')}</strong>;
}

function AlertItem({ alert, webhooks }: { alert: Alert; webhooks: Destination[] }): VNode {
  const { game, params } = usePage();
  const { id, name, state, evaluation, evaluatedAt } = alert;
  const pauseLabel = state === 'PAUSED' ? 'Resume' : 'Pause';
  const destinations = alert.webhooks.map((webhook) => webhook.name).join(', ');
  const remove = async (): Promise<void> => {
    if (params.get('alert') === id) setParams({ alert: null });
    await mutate(DELETE_ALERT, { game: game.slug, id });
  };
  return (
    <li>
      <div class="title">
        <StateBadge state={state} />
        <h3>{name}</h3>
        <div class="buttons">
          <DialogButton label="Edit" name={`Edit ${name}`} needs="ANALYST" look="quiet">
            {(close) => <AlertDialog alert={alert} webhooks={webhooks} onClose={close} />}
          </DialogButton>
          <ActionButton
            label={pauseLabel}
            name={`${pauseLabel} ${name}`}
            needs="ANALYST"
            look="quiet"
            run={() => mutate(PAUSE_ALERT, { game: game.slug, id, isPaused: state !== 'PAUSED' })}
          />
          <FormButton
            label="Delete"
            name={`Delete ${name}`}
            needs="ADMIN"
            look="quiet"
            title={`Delete “${name}”?`}
            submit="Delete the alert"
            isDangerous
            onSubmit={remove}
          >
            <p>
              Its history is deleted too, and this can’t be undone. To stop it for a while, pause it instead.
            </p>
          </FormButton>
        </div>
      </div>
      <p class="summary">
        {evaluation ? (
          <Prose of={evaluation.summary} />
        ) : state === 'PAUSED' ? (
          'Not checked yet.'
        ) : (
          'Waiting for its first check, which takes a minute or two.'
        )}
      </p>
      <p class="note">
        Rule: {describeRule(alert.rule as Rule, game)} ·{' '}
        {destinations ? `Sent to ${destinations}` : 'Shown only here'}
        {evaluatedAt && ` · Checked ${ago(evaluatedAt)}`}
      </p>
      <Warnings of={evaluation?.warnings ?? []} />
    </li>
  );
}
