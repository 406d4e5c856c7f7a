import type { VNode } from 'preact';
import { useState } from 'preact/hooks';
import { FilterBuilder } from '../filters/builder.js';
import { clausesIn } from '../filters/filters.js';
import { usePage } from '../page.js';
import { RELATIVE_RANGES } from '../parts/date-range.js';
import { FormDialog } from '../parts/dialog.js';
import { Field, SelectField } from '../parts/form.js';
import { navigate, urlWith, viewUrl } from '../url.js';
import { saveDashboard, type Dashboard } from './api.js';

/** The dialog that names a dashboard, and sets the filter and dates that everyone sees it with. Without one, it creates one. */
export function DashboardSettings({
  dashboard,
  onClose,
}: {
  dashboard?: Dashboard;
  onClose: () => void;
}): VNode {
  const { game } = usePage();
  const saved = new URLSearchParams(dashboard?.parameters);
  const [clauses, setClauses] = useState(clausesIn(saved));
  return (
    <FormDialog
      title={dashboard ? 'Edit this dashboard' : 'New dashboard'}
      submit="Save the dashboard"
      onClose={onClose}
      onSubmit={async ({ text }) => {
        const parameters = urlWith(
          { where: clauses.map((clause) => JSON.stringify(clause)), dates: text('dates') },
          saved,
        ).slice(1);
        const id = await saveDashboard(game.slug, dashboard, { name: text('name'), parameters });
        if (!dashboard) navigate(viewUrl(game.slug, 'dashboards', { dashboard: id }));
      }}
    >
      <Field label="Name" name="name" required maxLength={200} defaultValue={dashboard?.name} />
      <SelectField
        label="Dates"
        name="dates"
        initial={saved.get('dates')}
        options={[['', 'Each chart’s own'], ...RELATIVE_RANGES]}
      />
      <FilterBuilder value={clauses} onChange={setClauses} />
      <p class="note">
        These apply for everyone, to every chart here that takes them. The saved charts don’t change.
      </p>
    </FormDialog>
  );
}
