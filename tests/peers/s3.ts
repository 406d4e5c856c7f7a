import S3rver from 's3rver';
import { tempFolder } from '../support/files.js';

/** Gives a test file an S3 server on loopback, with the bucket `lake`. */
export function useS3() {
  let server;
  const s3 = { env: {}, url: '' };
  beforeAll(async () => {
    const options = { address: '127.0.0.1', port: 0, silent: true, directory: tempFolder() };
    server = new S3rver({ ...options, configureBuckets: [{ name: 'lake' }] });
    s3.url = `http://127.0.0.1:${(await server.run()).port}`;
    s3.env = { AWS_ENDPOINT_URL: s3.url, AWS_ACCESS_KEY_ID: 'S3RVER', AWS_SECRET_ACCESS_KEY: 'S3RVER' };
  });
  afterAll(() => {
    server.httpServer.closeAllConnections();
    return server.close();
  });
  return s3;
}
