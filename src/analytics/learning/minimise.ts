/** Returns a smooth function's value at `point`, and writes its gradient. */
export type Objective = (point: Float64Array, gradient: Float64Array) => number;

/** The number of past iterations that L-BFGS remembers. */
const HISTORY_SIZE = 10;
/** The constant of the Armijo condition in the backtracking line search. */
const SUFFICIENT_DECREASE = 1e-4;
const MAX_HALVINGS = 30;

/** What L-BFGS remembers of one iteration: the change in the point (s), that in the gradient (y), and s·y. */
interface CorrectionPair {
  pointChange: Float64Array;
  gradientChange: Float64Array;
  curvature: number;
}

/**
 * Minimises `objective` plus the sum of `l1[i] * |x[i]|`, by OWL-QN: orthant-wise L-BFGS (Andrew and Gao, 2007), which is
 * plain L-BFGS where `l1` is 0. It stops when no component of the pseudo-gradient is larger than `tolerance`.
 */
export function minimise(
  objective: Objective,
  start: Float64Array,
  l1: Float64Array,
  { tolerance, maxIterations }: { tolerance: number; maxIterations: number },
): Float64Array {
  const evaluate = (point: Float64Array): { point: Float64Array; gradient: Float64Array; value: number } => {
    const gradient = new Float64Array(point.length);
    return { point, gradient, value: objective(point, gradient) + dot(l1, point.map(Math.abs)) };
  };
  const history: CorrectionPair[] = [];
  let current = evaluate(start);

  for (let iteration = 0; iteration < maxIterations; iteration++) {
    const { point, gradient, value } = current;
    // At zero, a weight moves only if its gradient outweighs its penalty.
    const pseudoGradient = gradient.map((each, at) =>
      point[at] === 0
        ? Math.sign(each) * Math.max(0, Math.abs(each) - l1[at]!)
        : each + Math.sign(point[at]!) * l1[at]!,
    );
    if (pseudoGradient.every((each) => Math.abs(each) <= tolerance)) break;
    const direction = searchDirection(pseudoGradient, history);

    let stepSize = 1;
    for (let halvings = 0; ; halvings++, stepSize /= 2) {
      if (halvings === MAX_HALVINGS) return point;
      // A penalised weight stops at zero instead of crossing it.
      const next = point.map((each, at) => {
        const candidate = each + stepSize * direction[at]!;
        return l1[at]! > 0 && candidate * (each || -pseudoGradient[at]!) <= 0 ? 0 : candidate;
      });
      current = evaluate(next);
      if (
        current.value <
        value + SUFFICIENT_DECREASE * Math.min(0, dot(pseudoGradient, difference(next, point)))
      )
        break;
    }

    const pointChange = difference(current.point, point);
    // Weights that are held at zero say nothing about the curvature among the others, so their gradients are ignored.
    const gradientChange = difference(current.gradient, gradient).map((each, at) =>
      pointChange[at] === 0 ? 0 : each,
    );
    const curvature = dot(pointChange, gradientChange);
    if (curvature > 0 && history.push({ pointChange, gradientChange, curvature }) > HISTORY_SIZE)
      history.shift();
  }
  return current.point;
}

/** Computes the search direction by the two-loop recursion of L-BFGS. */
function searchDirection(pseudoGradient: Float64Array, history: CorrectionPair[]): Float64Array {
  const direction = pseudoGradient.map((each) => -each);
  const factors = history.toReversed().map(({ pointChange, gradientChange, curvature }) => {
    const factor = dot(pointChange, direction) / curvature;
    addScaled(direction, -factor, gradientChange);
    return factor;
  });
  const last = history.at(-1);
  if (last)
    addScaled(direction, last.curvature / dot(last.gradientChange, last.gradientChange) - 1, direction);
  for (const { pointChange, gradientChange, curvature } of history)
    addScaled(direction, factors.pop()! - dot(gradientChange, direction) / curvature, pointChange);
  return direction;
}

export function dot(a: Float64Array, b: Float64Array): number {
  let sum = 0;
  for (let at = 0; at < a.length; at++) sum += a[at]! * b[at]!;
  return sum;
}

function difference(a: Float64Array, b: Float64Array): Float64Array {
  return a.map((each, at) => each - b[at]!);
}

function addScaled(into: Float64Array, factor: number, values: Float64Array): void {
  for (let at = 0; at < into.length; at++) into[at]! += factor * values[at]!;
}
