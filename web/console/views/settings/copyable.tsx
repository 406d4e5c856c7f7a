import '../setup.css';
import type { VNode } from 'preact';
import { useLayoutEffect, useRef, useState } from 'preact/hooks';

interface Props {
  /** Completes "Copy the". */
  what: string;
  text: string;
  /** Set if the text appears in place of the control that had the focus. */
  takesFocus?: boolean;
}

/** Shows text, such as a secret or a snippet, with a button that copies it. */
export function Copyable({ what, text, takesFocus }: Props): VNode {
  const block = useRef<HTMLPreElement>(null);
  const [done, setDone] = useState<{ text: string; label: string }>();
  const button = useRef<HTMLButtonElement>(null);
  useLayoutEffect(() => {
    if (takesFocus) button.current!.focus();
  }, []);
  const copy = async (): Promise<void> => {
    try {
      await navigator.clipboard.writeText(text);
      setDone({ text, label: 'Copied' });
    } catch {
      // A page that is served without TLS has no access to the clipboard, so the user is left to copy the selection.
      getSelection()?.selectAllChildren(block.current!);
      setDone({ text, label: 'Selected' });
    }
  };
  const label = done?.text === text ? done.label : 'Copy';
  return (
    <div class="copyable">
      <pre ref={block}>{text}</pre>
      <button type="button" ref={button} aria-label={`${label} the ${what}`} onClick={() => void copy()}>
        <span role="status">{label}</span>
      </button>
    </div>
  );
}
