import { AdSpend } from './ad-spend.js';
import { Alert, AlertNotification } from './alert.js';
import { Annotation } from './annotation.js';
import { ApiKey } from './api-key.js';
import { Battle } from './battle.js';
import { ClanEntity } from './clan.js';
import { Cohort } from './cohort.js';
import { Chart, Dashboard } from './dashboard.js';
import { Event } from './event.js';
import { ExchangeRate } from './exchange-rate.js';
import { Experiment, Exposure } from './experiment.js';
import { ExpiredDay } from './expired-day.js';
import { FeatureSet, FeatureValues } from './feature.js';
import { Game } from './game.js';
import { AnonymousId, ErasedPlayer, TraitTimes } from './identity.js';
import { Import } from './import.js';
import { Job } from './job.js';
import { Model } from './model.js';
import { Player } from './player.js';
import { PollGap, PollTarget } from './polling.js';
import { Rejection } from './rejection.js';
import { SavedBlock } from './saved-block.js';
import { Schedule } from './schedule.js';
import { Score, ScoreSet } from './score.js';
import { Segment, SegmentLabel } from './segment.js';
import {
  ActivityKind,
  CohortSize,
  DayVersion,
  GameSummary,
  PlayerSummary,
  RetentionCount,
} from './summaries.js';
import { Upload, UploadChunk } from './upload.js';
import { Webhook, WebhookDelivery } from './webhook.js';

export const entities = [
  ActivityKind,
  AdSpend,
  Alert,
  AlertNotification,
  Annotation,
  AnonymousId,
  ApiKey,
  Battle,
  Chart,
  ClanEntity,
  Cohort,
  CohortSize,
  Dashboard,
  DayVersion,
  ErasedPlayer,
  Event,
  ExchangeRate,
  Experiment,
  ExpiredDay,
  Exposure,
  FeatureSet,
  FeatureValues,
  Game,
  GameSummary,
  Import,
  Job,
  Model,
  Player,
  PlayerSummary,
  PollGap,
  PollTarget,
  Rejection,
  RetentionCount,
  SavedBlock,
  Schedule,
  Score,
  ScoreSet,
  Segment,
  SegmentLabel,
  TraitTimes,
  Upload,
  UploadChunk,
  Webhook,
  WebhookDelivery,
];
