import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { graphql, mutate } from '../../api.js';
import { usePage } from '../../page.js';
import { FormDialog } from '../../parts/dialog.js';
import { Checkbox, Field, type FormValues } from '../../parts/form.js';
import { announce } from '../../parts/notice.js';
import { Select } from '../../parts/select.js';
import type { Alert, Destination } from './api.js';
import { RULE_KINDS } from './rule-fields.js';
import type { Rule } from './rules.js';

const SAVE_ALERT = graphql(`
  mutation SaveAlert($game: String!, $id: ID, $input: SaveAlertInput!) {
    saveAlert(game: $game, id: $id, input: $input) {
      name
    }
  }
`);

interface Props {
  /** The alert to edit. Without one, the form makes a new alert. */
  alert?: Alert;
  webhooks: Destination[];
  onClose: () => void;
}

export function AlertDialog({ alert, webhooks, onClose }: Props): VNode {
  const { game } = usePage();
  const saved = (alert?.rule ?? {}) as Rule;
  const [kind, setKind] = useState((Object.keys(saved)[0] ?? 'metric') as keyof Rule);
  const { Fields, read } = RULE_KINDS[kind];

  const save = async (form: FormValues): Promise<void> => {
    const input = { name: form.text('name'), rule: read(form), webhookIds: form.all('webhook') };
    const { saveAlert } = await mutate(SAVE_ALERT, { game: game.slug, id: alert?.id, input });
    announce(`“${saveAlert.name}” is saved.`);
  };
  return (
    <FormDialog
      title={alert ? 'Edit the alert' : 'New alert'}
      submit="Save the alert"
      onSubmit={save}
      onClose={onClose}
    >
      <Field label="Name" name="name" required maxLength={200} defaultValue={alert?.name} />
      <Select
        label="Watch for"
        value={kind}
        options={Object.entries(RULE_KINDS).map(([value, { label }]) => [value, label])}
        onPick={(picked) => {
          setKind(picked as keyof Rule);
        }}
      />
      <Fields {...saved} />
      <fieldset class="destinations">
        <legend>Send to</legend>
        {webhooks.map(({ id, name }) => (
          <Checkbox
            key={id}
            label={name}
            name="webhook"
            value={id}
            defaultChecked={alert ? alert.webhooks.some((each) => each.id === id) : webhooks.length === 1}
          />
        ))}
        {webhooks.length === 0 && (
          <p class="note">Until an admin adds a webhook, the alert shows only on this page.</p>
        )}
      </fieldset>
    </FormDialog>
  );
}
