import { ApiKey } from './api-key.js';
import { Battle } from './battle.js';
import { Clan } from './clan.js';
import { Cohort } from './cohort.js';
import { Event } from './event.js';
import { Game } from './game.js';
import { Job } from './job.js';
import { Player } from './player.js';
import { Rejection } from './rejection.js';
import { ActivityKind, CohortSize, GameSummary, PlayerSummary, RetentionCount } from './summaries.js';

export const entities = [
  ActivityKind,
  ApiKey,
  Battle,
  Clan,
  Cohort,
  CohortSize,
  Event,
  Game,
  GameSummary,
  Job,
  Player,
  PlayerSummary,
  Rejection,
  RetentionCount,
];
