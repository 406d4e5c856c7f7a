import { z } from 'zod';
import { isDate } from '../../analytics/calendar.js';
import { OPERATORS } from '../../entities/condition.js';
import { FEATURE_KINDS } from '../../entities/feature.js';
import { MAX_FIRST_DAYS } from './settings.js';

export const FORMAT = { format: 'comeback-model', formatVersion: 1 } as const;

export const number = z.number();
export const count = z.int32().nonnegative();
export const shortText = z.string().min(1).max(500);
const day = z.string().refine(isDate, 'expected a date').nullable();

const behaviour = z
  .object({
    event: z.string(),
    conditions: z.array(z.object({ field: z.string(), op: z.enum(OPERATORS), value: z.json().optional() })),
    fromDay: count,
    toDay: count,
    during: z.object({ from: day, to: day }).partial(),
    lastDays: count,
    sumOf: z.string(),
    atLeast: number,
    atMost: number,
  })
  .partial();

export const featureDefinition = z.object({
  name: shortText,
  label: shortText,
  kind: z.enum(FEATURE_KINDS),
  argument: shortText.nullable(),
  firstDays: count.max(MAX_FIRST_DAYS).nullable(),
  behaviour: behaviour.optional(),
});

/** The schema of the fields that every exported model file has, whatever the kind of model. */
export const baseModelFile = z.object({
  format: z.literal(FORMAT.format),
  formatVersion: z.literal(
    FORMAT.formatVersion,
    'this server reads only version 1; the file may be from a newer one',
  ),
  name: z.string(),
  parameters: z.record(z.string(), z.json()),
  chosenParameters: z.record(z.string(), z.json()),
  features: z.array(featureDefinition).min(1),
  warnings: z.array(z.string()),
  dataFrom: day,
  dataTo: day,
});
