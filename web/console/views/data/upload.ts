import { currentKey } from '../../../key.js';
import { ask, graphql } from '../../api.js';

const CREATE = graphql(`
  mutation CreateUpload($game: String!, $name: String!, $bytes: SafeInt!) {
    createUpload(game: $game, name: $name, bytes: $bytes) {
      id
    }
  }
`);

const DELETE = graphql(`
  mutation DeleteUpload($game: String!, $upload: ID!) {
    deleteUpload(game: $game, upload: $upload)
  }
`);

/** The server gives a request 60 seconds, which is enough for a part of this size at 0.6 Mbit/s. */
const PART_BYTES = 4 << 20;
const ATTEMPTS = 4;

/** Uploads a file in parts, and returns the upload's id. If it fails or `signal` aborts, it deletes what has arrived. */
export async function uploadFile(
  game: string,
  file: File,
  signal: AbortSignal,
  onProgress: (fraction: number) => void,
): Promise<string> {
  const { id } = (await ask(CREATE, { game, name: file.name, bytes: file.size })).createUpload;
  try {
    for (let offset = 0; offset < file.size; offset += PART_BYTES) {
      onProgress(offset / file.size);
      await sendPart(`uploads/${id}?offset=${offset}`, file.slice(offset, offset + PART_BYTES), signal);
    }
    return id;
  } catch (error) {
    await discardUpload(game, id);
    throw error;
  }
}

/** Deletes an upload. A failure is ignored, since the upload then expires by itself. */
export async function discardUpload(game: string, upload: string): Promise<void> {
  await ask(DELETE, { game, upload }).catch(() => undefined);
}

/** Sends one part, and tries again if the server is busy or out of reach. */
async function sendPart(url: string, body: Blob, signal: AbortSignal): Promise<void> {
  const headers = {
    authorization: `Bearer ${currentKey() ?? ''}`,
    'content-type': 'application/octet-stream',
  };
  for (let attempt = 1; ; attempt++) {
    const response = await fetch(url, { method: 'PUT', headers, body, signal }).catch(() => null);
    signal.throwIfAborted();
    if (response?.ok) return;
    const isTransient = !response || response.status >= 500 || [408, 429].includes(response.status);
    if (!isTransient || attempt === ATTEMPTS) throw new Error(await describeFailure(response));
    await new Promise((resolve) => setTimeout(resolve, 1000 * attempt));
  }
}

async function describeFailure(response: Response | null): Promise<string> {
  if (!response)
    return 'The file could not be sent. Check the connection, and that it is a file and not a folder.';
  const reply = (await response.json().catch(() => ({}))) as { errors?: { message: string }[] };
  return (
    reply.errors?.[0]?.message ??
    `The upload was refused with status ${response.status}. A proxy in front of the server must allow requests of 4 MB.`
  );
}
