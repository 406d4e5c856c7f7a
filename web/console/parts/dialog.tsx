import { createPortal, type ComponentChildren, type VNode } from 'preact';
import { useId, useLayoutEffect, useRef, useState } from 'preact/hooks';
import type { Input } from '../api.js';
import { useMay } from '../page.js';
import { Form, type FormProps } from './form.js';
import { announceFailure } from './notice.js';

/** A modal dialog, open for as long as it is rendered. Escape closes it, and the focus returns to where it was. */
export function Dialog({
  title,
  onClose,
  children,
}: {
  title: string;
  onClose: () => void;
  children: ComponentChildren;
}): VNode {
  const dialog = useRef<HTMLDialogElement>(null);
  const id = useId();
  useLayoutEffect(() => {
    const element = dialog.current!;
    element.showModal();
    return () => {
      element.close();
    };
  }, []);
  return createPortal(
    <dialog ref={dialog} aria-labelledby={id} onClose={onClose}>
      <h2 id={id}>{title}</h2>
      {children}
    </dialog>,
    document.body,
  ) as VNode;
}

/** A dialog with a form, which closes once `onSubmit` has succeeded. */
export function FormDialog({
  title,
  onClose,
  onSubmit,
  ...form
}: FormProps & { title: string; onClose: () => void }): VNode {
  return (
    <Dialog title={title} onClose={onClose}>
      <Form
        {...form}
        onCancel={onClose}
        onSubmit={async (values) => {
          await onSubmit(values);
          onClose();
        }}
      />
    </Dialog>
  );
}

interface ButtonProps {
  label: ComponentChildren;
  /** The name for screen readers, if `label` doesn't say what the button acts on. */
  name?: string;
  /** The scope that the button's action needs. A key without it isn't shown the button. */
  needs?: Input<'Scope'>;
  look?: 'primary' | 'quiet';
}

/** A button that opens the dialog that `children` renders. */
export function DialogButton({
  label,
  name,
  needs = 'READ',
  look,
  children,
}: ButtonProps & { children: (close: () => void) => VNode }): VNode | null {
  const [isOpen, setOpen] = useState(false);
  if (!useMay(needs)) return null;
  return (
    <>
      <button
        type="button"
        class={look}
        aria-label={name}
        aria-haspopup="dialog"
        onClick={() => {
          setOpen(true);
        }}
      >
        {label}
      </button>
      {isOpen &&
        children(() => {
          setOpen(false);
        })}
    </>
  );
}

/** A button that opens a form. With `isDangerous`, and a sentence for `children`, it asks before what can't be undone. */
export function FormButton({
  label,
  name,
  needs,
  look,
  ...form
}: ButtonProps & FormProps & { title: string }): VNode {
  return (
    <DialogButton label={label} name={name} needs={needs} look={look}>
      {(close) => <FormDialog {...form} onClose={close} />}
    </DialogButton>
  );
}

/** A button that acts at once, ignores further clicks meanwhile, and announces a failure. */
export function ActionButton({
  label,
  name,
  needs = 'READ',
  look,
  run,
}: ButtonProps & { run: () => unknown }): VNode | null {
  const [isBusy, setBusy] = useState(false);
  if (!useMay(needs)) return null;
  const act = async (): Promise<void> => {
    setBusy(true);
    try {
      await run();
    } catch (error) {
      announceFailure(error);
    }
    setBusy(false);
  };
  return (
    <button
      type="button"
      class={look}
      aria-label={name}
      aria-busy={isBusy}
      aria-disabled={isBusy}
      onClick={() => void (isBusy || act())}
    >
      {label}
    </button>
  );
}
