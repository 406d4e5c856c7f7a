import './setup.css';
import type { VNode } from 'preact';
import { useMay } from '../page.js';
import { ImportFile } from './data/import-file.js';
import { Imports } from './data/imports.js';
import { LatestEvents, SendEvents } from './data/send-events.js';

/** The Data view: how to send a game's events, what has arrived, and its imports of files. */
export function Data(): VNode {
  return (
    <>
      <SendEvents />
      <LatestEvents />
      {useMay('ADMIN') && <ImportFile />}
      <Imports />
    </>
  );
}
