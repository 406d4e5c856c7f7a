import type { VNode } from 'preact';

/** Shows one of the API's messages, in which backticks mark code. Text in double quotes is a user's, and stays as it is. */
export function Prose({ of }: { of: string }): VNode {
  const parts = of.split(/("(?:[^"\\]|\\.)*"|`[^`]+`)/);
  return (
    <>
      {parts.map((part, at) =>
        at % 2 === 1 && part.startsWith('`') ? <code>{part.slice(1, -1)}</code> : part,
      )}
    </>
  );
}
