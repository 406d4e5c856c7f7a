/** How many of a file's first bytes show its format. The functions here take them as Latin-1. */
export const SIGNATURE_BYTES = 512;

export type Compression = 'gzip' | 'Brotli' | 'Zstandard';

/** A tar header with the signature `ustar` at byte 257. It must also have a NUL somewhere, which text doesn't. */
const USTAR_HEADER = /^(?=[^]*\0)[^]{257}ustar[\0 ]/;
/** The oldest tar header, which has no signature: a file name padded with NULs, then octal numbers such as `0000644`. */
const OLD_TAR_HEADER = /^(?=[^]{1,99}\0)[^\0][^]{99}[0-7 ]{6}[0-7 \0]{42}[0-7 ]{6}[0-7 \0]{2}/;

export function begins(...signatures: string[]): (firstBytes: string) => boolean {
  return (firstBytes) => signatures.some((signature) => firstBytes.startsWith(signature));
}

/** A zip begins with a file, with the index if it is empty, or with the mark of a split archive. */
export const isZip = begins('PK\x03\x04', 'PK\x05\x06', 'PK\x07\x08');

/** An empty tar is all zeros, but so is the start of some logs, so there the name decides. */
export function isTar(firstBytes: string, name: string): boolean {
  const isEmpty = firstBytes === '\0'.repeat(SIGNATURE_BYTES) && /\.(tar(\.\w+)?|tgz)$/i.test(name);
  return isEmpty || USTAR_HEADER.test(firstBytes) || OLD_TAR_HEADER.test(firstBytes);
}

/** Text can begin with `PAR1`, but not with the first byte of a page header as well. A file without rows has no page. */
export function isParquet(firstBytes: string, name: string): boolean {
  return firstBytes.startsWith(/\.parquet(\.\w+)?$/.test(name) ? 'PAR1' : 'PAR1\x15');
}

/** Detects compression by its signature or, for Brotli, by the file's name. */
export function compressionOf(firstBytes: string, name: string): Compression | undefined {
  if (firstBytes.startsWith('\x1f\x8b')) return 'gzip';
  // `pzstd` begins with a skippable frame, whose first byte is from `P` to `_`.
  if (firstBytes.startsWith('\x28\xb5\x2f\xfd') || firstBytes.replace(/^[P-_]/, 'P').startsWith('P*M\x18'))
    return 'Zstandard';
  // PostHog names Parquet after the codec of its pages, as in `.parquet.br`.
  return /\.br$/i.test(name) && firstBytes !== '' && !isParquet(firstBytes, name) ? 'Brotli' : undefined;
}
