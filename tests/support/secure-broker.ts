import { once } from 'node:events';
import { connect } from 'node:net';
import { createServer } from 'node:tls';
import { selfSigned } from './certificate.js';

const [API_VERSIONS, SASL_HANDSHAKE, SASL_AUTHENTICATE, AUTHENTICATION_FAILED] = [18, 17, 36, 58];
const int = (bytes, value) => Buffer.from(value.toString(16).padStart(2 * bytes, '0'), 'hex');

function onFrames(socket, handle) {
  let rest = Buffer.alloc(0);
  socket.on('data', (chunk) => {
    rest = Buffer.concat([rest, chunk]);
    for (
      let end;
      rest.length >= 4 && rest.length >= (end = 4 + rest.readInt32BE());
      rest = rest.subarray(end)
    )
      handle(rest.subarray(4, end));
  });
}

/** The mock cluster has neither TLS nor SASL, so this stands in front of it and demands both. */
export async function secureBroker(broker, username, password) {
  const { key, cert, caFile } = selfSigned();
  const port = Number(broker.split(':')[1]);
  const address = (at) => Buffer.concat([Buffer.from('127.0.0.1'), int(4, at)]).toString('latin1');
  const front = { caFile, broker: '', refusals: 0, close: () => server.close() };

  const server = createServer({ key, cert }, (client) => {
    const upstream = connect(port, '127.0.0.1');
    const send = (socket, ...parts) =>
      socket.write(Buffer.concat([int(4, Buffer.concat(parts).length), ...parts]));
    const versionRequests = new Set();
    let isSignedIn = false;
    client.on('error', () => undefined).on('close', () => upstream.destroy());
    upstream.on('error', () => undefined);

    onFrames(client, (frame) => {
      const [api, id] = [frame.readInt16BE(), frame.subarray(4, 8)];
      if (api === SASL_HANDSHAKE)
        return send(client, id, int(2, 0), int(4, 1), int(2, 5), Buffer.from('PLAIN'));
      if (api === SASL_AUTHENTICATE) {
        isSignedIn = frame.toString().endsWith(`\0${username}\0${password}`);
        if (!isSignedIn) front.refusals++;
        return send(client, id, int(2, isSignedIn ? 0 : AUTHENTICATION_FAILED), int(2, 0), int(4, 0));
      }
      if (api === API_VERSIONS) versionRequests.add(id.readInt32BE());
      return api === API_VERSIONS || isSignedIn ? send(upstream, frame) : client.destroy();
    });
    onFrames(upstream, (frame) => {
      if (!versionRequests.has(frame.readInt32BE()))
        return send(
          client,
          Buffer.from(
            frame.toString('latin1').replaceAll(address(port), () => address(server.address().port)),
            'latin1',
          ),
        );
      const sasl = [SASL_HANDSHAKE, 1, 1, SASL_AUTHENTICATE, 0, 0].map((value) => int(2, value));
      return send(
        client,
        frame.subarray(0, 6),
        int(4, frame.readInt32BE(6) + 2),
        ...sasl,
        frame.subarray(10),
      );
    });
  }).listen(0, '127.0.0.1');
  await once(server, 'listening');
  front.broker = `127.0.0.1:${server.address().port}`;
  return front;
}
