import type { ComponentChildren, VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import { Prose } from './prose.js';

interface Message {
  content: ComponentChildren;
  isFailure: boolean;
}

const SHOWN_MS = 8000;
let show: (message: Message) => void = () => undefined;

/** Tells the user for a few seconds that something has been done. */
export function announce(content: ComponentChildren): void {
  show({ content, isFailure: false });
}

/** Tells the user why something failed, until they dismiss it. */
export function announceFailure(error: unknown): void {
  show({ content: <Prose of={(error as Error).message} />, isFailure: true });
}

/** The corner of the page that shows the latest announcement, and has screen readers say it. */
export function Notice(): VNode {
  const [message, setMessage] = useState<Message | null>(null);
  const dismiss = (): void => {
    setMessage(null);
  };
  useLayoutEffect(() => {
    show = setMessage;
    const timer = message?.isFailure === false ? setTimeout(dismiss, SHOWN_MS) : undefined;
    return () => {
      clearTimeout(timer);
    };
  }, [message]);
  return (
    <div role="status" aria-label="Notice">
      {message && (
        <div class={message.isFailure ? 'notice failure' : 'notice'}>
          <p>{message.content}</p>
          <button class="quiet" onClick={dismiss}>
            Dismiss
          </button>
        </div>
      )}
    </div>
  );
}
