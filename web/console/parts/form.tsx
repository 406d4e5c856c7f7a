import type { ComponentChildren, InputHTMLAttributes, VNode } from 'preact';
import { useId, useState } from 'preact/hooks';
import { Select, type Option } from './select.js';
import { Prose } from './prose.js';

/** What the user has entered in a form's fields, by their names. */
export interface FormValues {
  /** The field's text without the spaces around it. Empty if there is no such field. */
  text: (name: string) => string;
  /** The field's number, or null if it is blank. */
  number: (name: string) => number | null;
  /** The values of all fields of that name, such as the ticked boxes of a group. */
  all: (name: string) => string[];
}

export interface FormProps {
  /** The label of the button that submits the form. */
  submit: string;
  /** Does what the form is for. The form shows the message of any error that it throws, and keeps what was typed. */
  onSubmit: (values: FormValues) => unknown;
  /** Whether submitting does something that can't be undone. */
  isDangerous?: boolean;
  onCancel?: () => void;
  children?: ComponentChildren;
}

export function Form({ submit, onSubmit, isDangerous, onCancel, children }: FormProps): VNode {
  const [state, setState] = useState<{ isBusy: boolean; error?: string }>({ isBusy: false });
  const send = async (form: HTMLFormElement): Promise<void> => {
    const data = new FormData(form);
    const all = (name: string): string[] => data.getAll(name).filter((each) => typeof each === 'string');
    const text = (name: string): string => all(name)[0]?.trim() ?? '';
    setState({ isBusy: true });
    try {
      await onSubmit({ all, text, number: (name) => (text(name) === '' ? null : Number(text(name))) });
      setState({ isBusy: false });
    } catch (error) {
      setState({ isBusy: false, error: (error as Error).message });
    }
  };
  return (
    <form
      class="form"
      aria-busy={state.isBusy}
      onSubmit={(event) => {
        event.preventDefault();
        if (!state.isBusy) void send(event.currentTarget);
      }}
    >
      {children}
      {state.error && (
        <p class="error" role="alert">
          <Prose of={state.error} />
        </p>
      )}
      <div class="buttons">
        {onCancel && (
          <button type="button" onClick={onCancel}>
            Cancel
          </button>
        )}
        <button class={isDangerous ? 'danger' : 'primary'} aria-disabled={state.isBusy}>
          {submit}
        </button>
      </div>
    </form>
  );
}

type InputProps = Omit<InputHTMLAttributes, 'type' | 'role' | 'list'>;

type FieldProps = InputProps & {
  type?: 'text' | 'number' | 'date' | 'url' | 'search' | 'password';
  label: string;
  /** A line of help under the input. */
  hint?: ComponentChildren;
  /** Values that the browser offers as the user types. */
  suggestions?: readonly string[];
};

/** A labelled input. Other properties, such as `name`, `type`, `required` and `defaultValue`, go to the input. */
export function Field({ label, hint, suggestions, ...input }: FieldProps): VNode {
  const id = useId();
  return (
    <div class="field">
      <label>
        <span>{label}</span>
        <input
          autocomplete="off"
          aria-describedby={hint ? `${id}-hint` : undefined}
          {...({ ...input, list: suggestions && `${id}-list` } as InputProps)}
        />
      </label>
      {hint && <small id={`${id}-hint`}>{hint}</small>}
      {suggestions && (
        <datalist id={`${id}-list`}>
          {suggestions.map((value) => (
            <option value={value} />
          ))}
        </datalist>
      )}
    </div>
  );
}

/** A labelled drop-down whose value is read when its form is submitted. `Select` is for one that is needed sooner. */
export function SelectField({
  label,
  name,
  options,
  initial,
}: {
  label: string;
  name: string;
  options: readonly Option[];
  initial?: string | null;
}): VNode {
  const [picked, setPicked] = useState(initial);
  return (
    <Select
      label={label}
      name={name}
      options={options}
      value={picked ?? options[0]?.[0] ?? ''}
      onPick={setPicked}
    />
  );
}

/** A tick box with its label beside it. */
export function Checkbox({ label, ...input }: InputProps & { label: ComponentChildren }): VNode {
  return (
    <label class="checkbox">
      <input {...input} type="checkbox" /> {label}
    </label>
  );
}
