import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { tempFile } from './files.js';

/** A key and a certificate for 127.0.0.1. The certificate, also in `caFile`, is its own authority. */
export function selfSigned() {
  const [keyFile, caFile] = [tempFile('', 'key.pem'), tempFile('', 'ca.pem')];
  const request =
    'req -x509 -newkey ec -pkeyopt ec_paramgen_curve:prime256v1 -nodes -subj /CN=test -addext subjectAltName=IP:127.0.0.1';
  execFileSync('openssl', [...request.split(' '), '-keyout', keyFile, '-out', caFile], { stdio: 'ignore' });
  return { key: readFileSync(keyFile), cert: readFileSync(caFile), caFile };
}
