import type { VNode } from 'preact';
import type { Input } from '../api.js';
import { segmentationsOf, usePage, type Page } from '../page.js';
import { useCatalogue } from '../parts/catalogue.js';
import { choice, type Control } from '../parts/controls.js';
import { Select, type Option } from '../parts/select.js';
import { setParams } from '../url.js';
import { playerFieldOptions } from './conditions.js';

export interface BreakdownControl extends Control<Input<'Breakdown'> | null> {
  /** Labels one of the report's series. */
  nameOf: (series: { name: string | null }) => string;
}

/** The last day since a player's start on which an event counts. */
const DONE_BY: Option[] = [
  ['0', 'On their first day'],
  ['6', 'In their first 7 days'],
  ['ever', 'At any time'],
];

/**
 * Builds the control that splits a report into series. The URL parameter `breakdown` is a `Dimension` of the API, and
 * after a colon, the name of its property, segmentation, experiment or event.
 */
export function breakdownChoice({ params }: Page): BreakdownControl {
  const key = params.get('breakdown') ?? '';
  const [by, name] = key.split(/:(.*)/s) as [Input<'Dimension'> | '', string?];
  const select = <BreakdownSelect value={key} />;
  const view = <>{select}</>;
  if (by === '') return { value: null, view, nameOf: () => 'All players' };
  if (by !== 'BEHAVIOUR') return { value: { by, name }, view, nameOf: (series) => series.name ?? '(none)' };

  // The default is the first day, because those who stay longer have more chances to do anything at any time.
  const doneBy = choice(params, 'doneBy', 'Done', DONE_BY);
  const when = DONE_BY.find(([key]) => key === doneBy.value)![1].toLowerCase();
  return {
    value: { by, behaviour: { event: name, toDay: doneBy.value === 'ever' ? null : Number(doneBy.value) } },
    view: (
      <>
        {select}
        {doneBy.view}
      </>
    ),
    warning: doneBy.warning,
    nameOf: (series) => (series.name === 'true' ? `Did ${name ?? 'anything'} ${when}` : 'The rest'),
  };
}

function BreakdownSelect({ value }: { value: string }): VNode {
  const { game } = usePage();
  const catalogue = useCatalogue();
  const segmentations = segmentationsOf(game);
  const options: Option[] = [
    ['', 'None'],
    ...segmentations.map(({ name }): Option => [
      `SEGMENT:${name}`,
      segmentations.length > 1 ? `Segment (${name})` : 'Segment',
    ]),
    ['PREFERRED_MODE', 'Preferred mode'],
    ['CLAN_MEMBERSHIP', 'Clan membership'],
    ...game.experiments.nodes.map(({ key }): Option => [
      `VARIANT:${key}`,
      `Variant of ${key}`,
      'Experiments',
    ]),
    ...catalogue.events
      .map(({ name }) => name)
      .sort()
      .map((name): Option => [`BEHAVIOUR:${name}`, `Did ${name}, or not`, 'Events']),
    ...playerFieldOptions(catalogue, []).map(([field, label, group]): Option => [
      `PROPERTY:${field}`,
      label,
      group,
    ]),
  ];
  return (
    <div class="contents" aria-busy={catalogue.isLoading}>
      <Select
        label="Breakdown"
        value={value}
        options={options}
        onPick={(breakdown) => {
          setParams({ breakdown });
        }}
      />
    </div>
  );
}
