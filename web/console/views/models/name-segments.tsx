import type { VNode } from 'preact';
import { ask, graphql, reloadQueries } from '../../api.js';
import { usePage } from '../../page.js';
import { FormButton } from '../../parts/dialog.js';
import { Field, type FormValues } from '../../parts/form.js';

const RENAME_SEGMENT = graphql(`
  mutation RenameSegment($game: String!, $segmentation: String!, $key: String!, $name: String!) {
    renameSegment(game: $game, segmentation: $segmentation, key: $key, name: $name) {
      key
    }
  }
`);

interface Props {
  /** The segmentation's name. */
  name: string;
  segments: { key: string; name: string }[];
}

export function NameSegmentsButton({ name: segmentation, segments }: Props): VNode {
  const { game } = usePage();
  const save = async ({ text }: FormValues): Promise<void> => {
    try {
      for (const { key } of segments.filter(({ key, name }) => text(key) !== name))
        await ask(RENAME_SEGMENT, { game: game.slug, segmentation, key, name: text(key) });
    } finally {
      reloadQueries();
    }
  };
  return (
    <FormButton
      label="Name the segments"
      needs="ANALYST"
      title="Name the segments"
      submit="Save the names"
      onSubmit={save}
    >
      <p class="note">
        A segment keeps its name in later versions. Its key, which filters and your game use, doesn’t change.
      </p>
      {segments.map(({ key, name }) => (
        <Field key={key} label={`Segment ${key}`} name={key} required defaultValue={name} />
      ))}
    </FormButton>
  );
}
