/**
 * A session is a run of one player's events with at most this long between one and the next. It lasts from its first event
 * to its last, so a lone event is a session of length 0. KPIs and propensity features both use this definition. Stored
 * summaries and expired days depend on the value, so it can't change without a migration.
 */
export const SESSION_GAP_MINUTES = 30;
