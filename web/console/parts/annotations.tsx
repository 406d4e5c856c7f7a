import type { VNode } from 'preact';
import { graphql, mutate, type Input } from '../api.js';
import { today } from '../dates.js';
import { formatDay, humanise } from '../format.js';
import { useMay, usePage, type Game } from '../page.js';
import { FormButton } from './dialog.js';
import { Field, SelectField } from './form.js';
import { announce } from './notice.js';

const SAVE = graphql(`
  mutation SaveAnnotation($game: String!, $input: SaveAnnotationInput!) {
    saveAnnotation(game: $game, input: $input) {
      id
    }
  }
`);

const DELETE = graphql(`
  mutation DeleteAnnotation($game: String!, $id: ID!) {
    deleteAnnotation(game: $game, id: $id)
  }
`);

/** A note on a day, with the number that marks it on a chart. Notes of one day share a number. */
export type Note = Game['annotations'][number] & { number: number };

/** The list of a chart's notes is folded away if it has more than this many. */
const MAX_UNFOLDED = 4;

/** Returns a game's notes on the days from `first` to `last`, numbered in order. */
export function notesBetween({ annotations }: Game, first: string, last: string): Note[] {
  const notes = annotations.filter(({ day }) => day >= first && day <= last);
  const days = [...new Set(notes.map(({ day }) => day))];
  return notes.map((note) => ({ ...note, number: days.indexOf(note.day) + 1 }));
}

/** The key to the notes that a chart marks, with the buttons that add, change and delete them. */
export function Notes({
  of,
  isFolded = of.length > MAX_UNFOLDED,
}: {
  of: Note[];
  isFolded?: boolean;
}): VNode | null {
  const { game, onlyCard } = usePage();
  const mayAdd = useMay('ANALYST') && onlyCard === null;
  if (of.length === 0 && !mayAdd) return null;
  const list = (
    <ul aria-label="Notes">
      {of.map((note) => (
        <li key={note.id}>
          <b class="flag">{note.number}</b>
          <span>
            {formatDay(note.day)}
            {note.kind !== 'OTHER' && ` · ${humanise(note.kind)}`}: <strong>{note.text}</strong>
          </span>
          {onlyCard === null && (
            <>
              <NoteButton note={note} />
              <FormButton
                label="Delete"
                name={`Delete the note ${note.text}`}
                look="quiet"
                needs="ADMIN"
                title="Delete this note?"
                submit="Delete the note"
                isDangerous
                onSubmit={() => mutate(DELETE, { game: game.slug, id: note.id })}
              >
                <p>“{note.text}” will leave every chart. This can’t be undone.</p>
              </FormButton>
            </>
          )}
        </li>
      ))}
    </ul>
  );
  return (
    <div class="notes">
      {isFolded ? (
        <details>
          <summary>{of.length} notes</summary>
          {list}
        </details>
      ) : (
        of.length > 0 && list
      )}
      {mayAdd && <NoteButton />}
    </div>
  );
}

/** The button that changes a note, or without one, adds a note. */
function NoteButton({ note }: { note?: Note }): VNode {
  const { game } = usePage();
  return (
    <FormButton
      label={note ? 'Edit' : 'Mark a day'}
      name={note && `Edit the note ${note.text}`}
      look="quiet"
      needs="ANALYST"
      title={note ? 'Edit this note' : 'Mark a day'}
      submit="Save the note"
      onSubmit={async ({ text }) => {
        const input = {
          id: note?.id,
          day: text('day'),
          kind: text('kind') as Input<'AnnotationKind'>,
          text: text('text'),
        };
        await mutate(SAVE, { game: game.slug, input });
        announce(`${formatDay(input.day)} is marked on every chart that shows that day.`);
      }}
    >
      <Field
        label="What happened"
        name="text"
        required
        maxLength={200}
        placeholder="Version 1.4"
        defaultValue={note?.text}
      />
      <div class="row">
        <Field label="Day" name="day" type="date" required defaultValue={note?.day ?? today(game.timezone)} />
        <SelectField
          label="Kind"
          name="kind"
          initial={note?.kind}
          options={[
            ['RELEASE', 'Release'],
            ['CAMPAIGN', 'Campaign'],
            ['OTHER', 'Other'],
          ]}
        />
      </div>
    </FormButton>
  );
}
