import { minimise } from '../learning/minimise.js';

// The shifted beta-geometric model (Fader and Hardie, 2007): each player leaves for good on each day with a probability
// of their own, and those probabilities have a beta distribution.

export interface BetaGeometric {
  alpha: number;
  beta: number;
}

/** Of some players who were active on one day, how many were on the next, and how many were not. */
export interface Transition {
  stayed: number;
  left: number;
}

/** Fits the model by maximum likelihood. The first transition is from day 0 to day 1. */
export function fitBetaGeometric(transitions: readonly Transition[]): BetaGeometric {
  const total = transitions.reduce((sum, { stayed, left }) => sum + stayed + left, 0);
  const [logAlpha, logBeta] = minimise(
    (point, gradient) => {
      const [alpha, beta] = [Math.exp(point[0]!), Math.exp(point[1]!)];
      let loss = 0;
      transitions.forEach(({ stayed, left }, day) => {
        const [stays, all] = [beta + day, alpha + beta + day];
        loss -= (left * Math.log(alpha / all) + stayed * Math.log(stays / all)) / total;
        gradient[0]! -= (left - (alpha * (stayed + left)) / all) / total;
        gradient[1]! -= (beta * (stayed / stays - (stayed + left) / all)) / total;
      });
      return loss;
    },
    new Float64Array(2),
    new Float64Array(2),
    { tolerance: 1e-8, maxIterations: 60 },
  );
  return { alpha: Math.exp(logAlpha!), beta: Math.exp(logBeta!) };
}

/** Returns a function that gives the logarithm of the share of day 0's players who remain at an age. */
export function logSurvival({ alpha, beta }: BetaGeometric): (age: number) => number {
  const logs = [0];
  return (age) => {
    for (let day = logs.length - 1; day <= age; day++)
      logs.push(logs[day]! + Math.log((beta + day) / (alpha + beta + day)));
    const day = Math.floor(age);
    return logs[day]! + (age - day) * (logs[day + 1]! - logs[day]!);
  };
}
