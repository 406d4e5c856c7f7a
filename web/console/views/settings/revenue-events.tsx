import type { ResultOf } from 'gql.tada';
import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { ask, graphql, mutate, type Input } from '../../api.js';
import { useMay, usePage } from '../../page.js';
import { Panel } from '../../parts/card.js';
import { useCatalogue } from '../../parts/catalogue.js';
import { FormButton } from '../../parts/dialog.js';
import { Field, SelectField, type FormValues } from '../../parts/form.js';
import { announce } from '../../parts/notice.js';
import { Empty, Query } from '../../parts/query.js';
import { Table, type Column } from '../../parts/table.js';
import { CURRENCIES } from './suggestions.js';

const REVENUE_EVENTS = graphql(`
  query RevenueEvents($game: String!) {
    game(slug: $game) {
      revenueSettings {
        event
        kind
        amountProperty
        unit
        currencyProperty
        defaultCurrency
        orderIdProperty
      }
    }
  }
`);

const SAVE = graphql(`
  mutation SaveRevenueEvents($game: String!, $settings: [RevenueSettingInput!]!) {
    updateGame(game: $game, input: { revenueSettings: $settings }) {
      slug
    }
  }
`);

type Setting = ResultOf<typeof REVENUE_EVENTS>['game']['revenueSettings'][number];

const KINDS: Record<Input<'RevenueKind'>, string> = { PURCHASE: 'Purchase', AD: 'Ad', REFUND: 'Refund' };
const UNITS: Record<Input<'MoneyUnit'>, string> = {
  MAJOR: 'Whole units (4.99)',
  MINOR: 'Smallest units (499 cents, 499 yen)',
  HUNDREDTHS: 'Hundredths (499)',
  THOUSANDTHS: 'Thousandths (4990)',
  MILLIONTHS: 'Millionths (4990000)',
};

/** Saves a change to the list as it is now, so that what a colleague has saved since the page loaded is kept. */
async function change(game: string, edit: (settings: Setting[]) => Setting[]): Promise<void> {
  const { revenueSettings } = (await ask(REVENUE_EVENTS, { game })).game;
  await mutate(SAVE, { game, settings: edit(revenueSettings) });
  announce('Saved. Revenue will follow after the next refresh.');
}

function settingFrom({ text }: FormValues): Setting {
  return {
    event: text('event'),
    kind: text('kind') as Setting['kind'],
    amountProperty: text('amountProperty'),
    unit: text('unit') as Setting['unit'],
    currencyProperty: text('currencyProperty'),
    defaultCurrency: text('defaultCurrency').toUpperCase() || null,
    orderIdProperty: text('orderIdProperty') || null,
  };
}

/** The panel of the events that count as revenue. */
export function RevenueEvents(): VNode {
  const game = usePage().game.slug;
  const columns: Column<Setting>[] = [
    ['Event', (row) => row.event],
    ['Kind', (row) => KINDS[row.kind]],
    ['Amount', (row) => row.amountProperty],
    ['Unit', (row) => UNITS[row.unit]],
    ['Currency', (row) => row.currencyProperty],
    ['Default currency', (row) => row.defaultCurrency],
    ['Order id', (row) => row.orderIdProperty],
  ];
  if (useMay('ADMIN'))
    columns.push(['Actions', () => null, undefined, (row) => <RowActions key={row.event} setting={row} />]);
  const add = (
    <FormButton
      label="Add a revenue event"
      needs="ADMIN"
      look="primary"
      title="Add a revenue event"
      submit="Save"
      onSubmit={(values) => change(game, (all) => [...all, settingFrom(values)])}
    >
      <SettingFields />
    </FormButton>
  );
  return (
    <Panel
      title="Revenue events"
      isWide
      actions={add}
      note="Revenue is the sum of these events, including those that are already stored."
    >
      <Query query={REVENUE_EVENTS} variables={{ game }}>
        {({ game: { revenueSettings } }) =>
          revenueSettings.length === 0 ? (
            <Empty>
              No event counts as revenue yet. An admin can add the one that the game logs for a purchase.
            </Empty>
          ) : (
            <Table label="Revenue events" rows={revenueSettings} columns={columns} />
          )
        }
      </Query>
    </Panel>
  );
}

function RowActions({ setting }: { setting: Setting }): VNode {
  const game = usePage().game.slug;
  const { event } = setting;
  const replace = (values: FormValues): Promise<void> =>
    change(game, (all) => {
      const at = all.findIndex((each) => each.event === event);
      return at < 0 ? [...all, settingFrom(values)] : all.with(at, settingFrom(values));
    });
  return (
    <>
      <FormButton
        label="Edit"
        name={`Edit ${event}`}
        look="quiet"
        title={`Edit ${event}`}
        submit="Save"
        onSubmit={replace}
      >
        <SettingFields setting={setting} />
      </FormButton>
      <FormButton
        label="Remove"
        name={`Remove ${event}`}
        look="quiet"
        title={`Stop counting ${event} as revenue?`}
        submit="Remove"
        isDangerous
        onSubmit={() => change(game, (all) => all.filter((each) => each.event !== event))}
      >
        <p>Its events are kept, but leave every revenue report, for past days too.</p>
      </FormButton>
    </>
  );
}

function SettingFields({ setting }: { setting?: Setting }): VNode {
  const { events } = useCatalogue();
  const [event, setEvent] = useState(setting?.event ?? '');
  const properties = events.find(({ name }) => name === event)?.properties.map(({ name }) => name) ?? [];
  return (
    <>
      <div class="row">
        <Field
          label="Event"
          name="event"
          required
          value={event}
          suggestions={events.map(({ name }) => name)}
          onInput={({ currentTarget }) => {
            setEvent(currentTarget.value);
          }}
        />
        <SelectField label="Kind" name="kind" options={Object.entries(KINDS)} initial={setting?.kind} />
      </div>
      <div class="row">
        <Field
          label="Amount property"
          name="amountProperty"
          required
          defaultValue={setting?.amountProperty}
          suggestions={properties}
        />
        <SelectField label="Unit" name="unit" options={Object.entries(UNITS)} initial={setting?.unit} />
      </div>
      <div class="row">
        <Field
          label="Currency property"
          name="currencyProperty"
          required
          defaultValue={setting?.currencyProperty ?? 'currency'}
          suggestions={properties}
        />
        <Field
          label="Default currency"
          name="defaultCurrency"
          defaultValue={setting?.defaultCurrency ?? ''}
          suggestions={CURRENCIES}
          hint="Optional. For events that name none."
        />
      </div>
      <Field
        label="Order id property"
        name="orderIdProperty"
        defaultValue={setting?.orderIdProperty ?? ''}
        suggestions={properties}
        hint="Optional. A player's events with the same order id count once."
      />
    </>
  );
}
