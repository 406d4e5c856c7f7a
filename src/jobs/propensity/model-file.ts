import { z } from 'zod';
import { LIFETIME_TOTALS, SERIES, STATISTICS } from '../../analytics/propensity/descriptor.js';
import { isDate } from '../../analytics/calendar.js';
import { OPERATORS, type PlayerFilter } from '../../entities/condition.js';
import { DEFAULT_SEGMENTATION } from '../../entities/segment.js';
import { baseModelFile, count, number } from '../models/file-shapes.js';
import { predictorFile } from '../predictors/model-file.js';
import { MAX_HISTORY_DAYS } from './settings.js';

const text = z.string();
const days = count.min(1).max(MAX_HISTORY_DAYS);
const nullableNumber = number.nullable();

/** The schema of the definition of one synthesised feature. */
const descriptor = z.union([
  z.object({
    event: text.nullable(),
    having: z.object({ property: text, value: text }).nullable(),
    measure: text.nullable(),
    newest: count,
    oldest: days,
    series: z.enum(SERIES),
    statistic: z.enum(STATISTICS),
  }),
  z.object({ lifetime: z.enum(LIFETIME_TOTALS), event: text.nullable() }),
  z.object({ lifetime: z.literal('REVENUE'), currency: text.nullable() }),
  z.object({ lifetime: z.literal('PROPERTY'), property: text, value: text }),
]);

const conditions = z.array(z.object({ field: text, op: z.enum(OPERATORS), value: z.json().optional() }));
const day = text.refine(isDate, 'expected a date').nullish();

/** The schema of the parts of a filter that a model's population may have. */
const population: z.ZodType<PlayerFilter> = z.lazy(() =>
  z.object({
    conditions: conditions.nullish(),
    started: z.object({ from: day, to: day }).nullish(),
    did: z
      .array(
        z.object({
          event: text.nullish(),
          conditions: conditions.nullish(),
          fromDay: count.nullish(),
          toDay: count.nullish(),
          lastDays: count.nullish(),
          sumOf: text.nullish(),
          atLeast: number.nullish(),
          atMost: number.nullish(),
        }),
      )
      .nullish(),
    anyOf: z.array(population).nullish(),
    not: population.nullish(),
    segmentation: text.default(DEFAULT_SEGMENTATION),
  }),
);

const decile = z.object({
  decile: count,
  players: count,
  meanProbability: number,
  rate: number,
  lift: nullableNumber,
  precision: number,
  recall: nullableNumber,
});

/** The schema of an exported propensity model. */
export const propensityFile = predictorFile.extend({
  kind: z.literal('PROPENSITY'),
  features: z.array(baseModelFile.shape.features.element.extend({ descriptor })).min(1),
  fitted: predictorFile.shape.fitted.extend({
    classes: z.array(text).length(2),
    question: z.object({
      event: text.nullable(),
      eventConditions: conditions.optional(),
      where: population.optional(),
      horizonDays: count.min(1).max(365),
      firstDays: days.nullable(),
      historyDays: days,
    }),
    calibration: z.object({ intercept: number, slope: number }),
  }),
  details: predictorFile.shape.details.extend({
    baselineFeatures: z.array(text).optional(),
    candidates: z.array(
      predictorFile.shape.details.shape.candidates.element.extend({ isBaseline: z.boolean().optional() }),
    ),
    quality: z.object({
      players: count,
      rate: number,
      meanProbability: number,
      auc: nullableNumber,
      logLoss: number,
      averagePrecision: nullableNumber,
      deciles: z.array(decile),
    }),
    cutOffs: z.record(z.enum(['trainingFrom', 'trainingTo', 'testFrom', 'testTo']), z.iso.datetime()),
    synthesis: z.record(z.enum(['candidates', 'constant', 'useless', 'redundant', 'surplus']), count),
    rival: z.object({ version: count, auc: nullableNumber, logLoss: number }).nullable(),
  }),
});
