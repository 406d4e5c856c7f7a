import type { FastifyInstance } from 'fastify';
import { unsafeIntegerDigits } from '../resolvers/common/scalars.js';

const STRING_OR_NUMBER = /"[^"\\]*(?:\\.[^"\\]*)*"?|-?\d[\d.eE+-]*/g;

/**
 * Makes the app read very long integers as strings, in the body of a GraphQL request and in the variables of a GET.
 * `JSON.parse` may round an integer of over 15 digits, which would merge two Steam ids into one player.
 */
export function keepLongIntegers(app: FastifyInstance): void {
  const parse = app.getDefaultJsonParser('error', 'error');
  app.addContentTypeParser<string>('application/json', { parseAs: 'string' }, (request, body, done) => {
    void parse(request, quoteLongIntegers(body), done);
  });
  // Apollo reads a GET's variables from the raw URL, so that is what has to be rewritten.
  app.addHook('preValidation', ({ raw, url }, _reply, done) => {
    if (/\d{16}/.test(url)) {
      const search = new URL(url, 'http://host').searchParams;
      const variables = search.get('variables');
      if (variables !== null) search.set('variables', quoteLongIntegers(variables));
      raw.url = `/graphql?${search.toString()}`;
    }
    done();
  });
}

/** Puts quotes around each integer in JSON text that parsing would round. Digits inside strings are left alone. */
function quoteLongIntegers(json: string): string {
  if (!/[:,[]\s*-?\d{16}/.test(json)) return json;
  return json.replace(STRING_OR_NUMBER, (token) => {
    const digits = unsafeIntegerDigits(token);
    return digits === undefined ? token : `"${digits}"`;
  });
}
