import type { IncomingHttpHeaders } from 'node:http';
import type { FastifyInstance } from 'fastify';

/**
 * Adds the route for the settings that Segment's C#, Kotlin, Swift and browser SDKs fetch before they send anything.
 *
 * The key isn't checked, and the database isn't asked. An SDK that gets no settings drops its events or sends them
 * to Segment, so a revoked key or an outage must not fail this request. The upload is where a key is refused.
 */
export function sdkSettingsRoute(app: FastifyInstance, publicUrl: string | undefined): void {
  app.get<{ Params: { writeKey: string } }>('/v1/projects/:writeKey/settings', (request, reply) => {
    const address = publicUrl?.replace(/^https?:\/\//, '') ?? requestedAddress(request.headers);
    // The response depends on forwarding headers that an HTTP cache would not compare, so it must not be cached.
    return reply.header('cache-control', 'no-store').send({
      integrations: { 'Segment.io': { apiKey: request.params.writeKey, apiHost: `${address}/v1` } },
      // Turns off the reports that the SDKs send to Segment about themselves.
      metrics: { sampleRate: 0 },
    });
  });
}

/** Returns the host, port and path prefix that the client asked for, as the outermost proxy reports them. */
function requestedAddress(headers: IncomingHttpHeaders): string {
  const first = (name: string): string | undefined =>
    headers[name]?.toString().split(',')[0]!.trim() || undefined;
  const forwardedHost = /(?:^|;)\s*host="?([^";]+)/i.exec(first('forwarded') ?? '')?.[1];
  const host = forwardedHost ?? first('x-forwarded-host') ?? headers.host ?? '';
  return host + (first('x-forwarded-prefix') ?? '').replace(/\/+$/, '');
}
