/** Types for the `cephes` maths library, whose `exports` field hides the types that it ships. */
declare module 'cephes' {
  const cephes: {
    compiled: Promise<void>;
    /** The regularised upper incomplete gamma function. */
    igamc(shape: number, point: number): number;
    /** The regularised incomplete beta function. */
    incbet(a: number, b: number, point: number): number;
    /** The inverse of `incbet`. */
    incbi(a: number, b: number, probability: number): number;
    /** The inverse of the standard normal cumulative distribution function. */
    ndtri(probability: number): number;
  };
  export default cephes;
}
