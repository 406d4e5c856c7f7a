import { applyDescriptors } from './apply.js';
import { isWindowDescriptor, type Descriptor } from './descriptor.js';
import { lifetimeValue, type Lifetime } from './lifetime.js';
import type { Timelines } from './timelines.js';

/** The definitions of some features, and the data of a batch of players to compute them from. */
export interface FeatureBatch {
  descriptors: Descriptor[];
  timelines: Timelines;
  /** One for each player of `timelines`. It may be empty if no feature needs them. */
  lifetimes: Lifetime[];
}

/** Returns a column for each feature, with a value for each player. Training and scoring both use this function. */
export function featureColumns({ descriptors, timelines, lifetimes }: FeatureBatch): Float32Array[] {
  const windowColumns = applyDescriptors(descriptors.filter(isWindowDescriptor), timelines);
  let next = 0;
  return descriptors.map((descriptor) =>
    isWindowDescriptor(descriptor)
      ? windowColumns[next++]!
      : new Float32Array(lifetimes.map((lifetime) => lifetimeValue(descriptor, lifetime))),
  );
}
