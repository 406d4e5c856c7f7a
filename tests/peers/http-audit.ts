import { auditServer } from 'graphql-http';

/** The reference audit of the GraphQL-over-HTTP specification. */
export function audit(url, key) {
  return auditServer({
    url,
    fetchFn: (target, init = {}) =>
      fetch(target, { ...init, headers: { ...init.headers, authorization: `Bearer ${key}` } }),
  });
}
