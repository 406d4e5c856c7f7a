import type { Json } from '../entities/json.js';

/** Parses JSON from a request. Returns undefined if the text is missing or is not JSON. */
export function tryParseJson(text: string | undefined): Json | undefined {
  try {
    return JSON.parse(text ?? '') as Json;
  } catch {
    return undefined;
  }
}
