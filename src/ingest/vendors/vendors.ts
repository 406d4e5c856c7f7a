import { amplitude } from './amplitude.js';
import { firebase } from './firebase.js';
import { gameAnalytics } from './gameanalytics.js';
import { mixpanel } from './mixpanel.js';
import { playFab } from './playfab.js';
import { postHog } from './posthog.js';
import { segment } from './segment.js';
import type { Vendor } from './vendor.js';

/** A file is the first vendor's that recognises it. PostHog's rows can have Mixpanel's columns too, so it comes first. */
export const VENDORS: readonly Vendor[] = [
  firebase,
  amplitude,
  postHog,
  mixpanel,
  gameAnalytics,
  playFab,
  segment,
];
