import { z } from 'zod';
import { isDate } from '../../analytics/calendar.js';
import { FEATURE_KINDS } from '../../entities/feature.js';

export const FORMAT = { format: 'comeback-model', formatVersion: 1 } as const;

export const number = z.number();
export const count = z.int32().nonnegative();
export const shortText = z.string().min(1).max(500);
const day = z.string().refine(isDate, 'expected a date').nullable();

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
  features: z
    .array(
      z.object({
        name: shortText,
        label: shortText,
        kind: z.enum(FEATURE_KINDS),
        argument: shortText.nullable(),
        firstDays: count.max(3650).nullable(),
      }),
    )
    .min(1),
  warnings: z.array(z.string()),
  dataFrom: day,
  dataTo: day,
});
