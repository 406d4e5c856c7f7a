/** The package's `exports` hide its own types. */
declare module 'cephes' {
  const cephes: {
    compiled: Promise<void>;
    igamc(shape: number, point: number): number;
    incbet(a: number, b: number, point: number): number;
    incbi(a: number, b: number, share: number): number;
    ndtri(share: number): number;
  };
  export default cephes;
}
