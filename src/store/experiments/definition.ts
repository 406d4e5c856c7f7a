import type { Experiment, ExperimentMetric } from '../../entities/experiment.js';
import type { Json } from '../../entities/json.js';
import { InputError, LimitError } from '../../errors.js';
import { storableJson } from '../write/copy-text.js';

const LIMITS = { variants: 20, metrics: 20, days: 3650, valueBytes: 16_384 };
/** The fields of an `ExperimentMetric` that say what it measures. A metric sets exactly one. */
const METRIC_KINDS = ['property', 'convertedBy', 'retentionDay', 'count', 'sum', 'ratio'] as const;

/** The kinds of metric that each option is for. */
const KINDS_BY_OPTION: Record<'windowDays' | 'capPercentile' | 'cupedDays', (typeof METRIC_KINDS)[number][]> =
  {
    windowDays: ['convertedBy', 'count', 'sum', 'ratio'],
    capPercentile: ['property', 'count', 'sum', 'ratio'],
    cupedDays: ['convertedBy', 'retentionDay', 'count', 'sum'],
  };

/** The fields of an experiment that a user sets. */
export type ExperimentDefinition = Pick<
  Experiment,
  'key' | 'description' | 'seed' | 'variants' | 'coverage' | 'audience' | 'variantProperty' | 'metrics'
>;

/** Validates an experiment's definition, and returns it with the variants' weights scaled to add up to 1. */
export function checkDefinition(definition: ExperimentDefinition): ExperimentDefinition {
  const { key, variants, metrics, coverage, audience, variantProperty } = definition;
  checkKeys('experiment', [{ key }], 1);
  checkKeys('variant', variants, LIMITS.variants);
  checkKeys('metric', metrics, LIMITS.metrics);
  metrics.forEach(checkMetric);
  for (const variant of variants) checkValue(variant.key, variant.value ?? null);

  const total = variants.reduce((sum, { weight }) => sum + weight, 0);
  if (variants.length < 2)
    throw new InputError('An experiment needs at least two variants, of which the first is the control.');
  if (variants.some(({ weight }) => weight < 0) || !(total > 0 && total < Infinity))
    throw new InputError('Weights may not be negative, or all 0.');
  if (coverage < 0 || coverage > 1) throw new InputError(`coverage is from 0 to 1, but is ${coverage}.`);
  if (variantProperty !== null && (audience || coverage < 1))
    throw new InputError(
      "An experiment with a variantProperty is assigned elsewhere, so it can't have an audience or coverage. Filter its results with where.",
    );
  return {
    ...definition,
    variants: variants.map(({ key, weight, value }) => ({
      key,
      weight: weight / total,
      ...(value != null && { value }),
    })),
  };
}

/** Throws if there are over `maxItems` items, or a key is malformed or repeated. Messages call an item a `noun`. */
function checkKeys(noun: string, items: readonly { key: string }[], maxItems: number): void {
  if (items.length > maxItems)
    throw new LimitError(`An experiment may have ${maxItems} ${noun}s, but this one has ${items.length}.`);
  items.forEach(({ key }, index) => {
    if (!/^\P{Cc}{1,100}$/u.test(key) || key !== key.trim())
      throw new InputError(`The key of each ${noun} takes 1 to 100 characters, without spaces at its ends.`);
    if (items.findIndex((other) => other.key === key) < index)
      throw new InputError(`Two ${noun}s have the key ${JSON.stringify(key)}.`);
  });
}

/** Throws if a variant's value is too large, or would not come back from Postgres as it was given. */
function checkValue(key: string, value: Json): void {
  const subject = `The value of the variant ${JSON.stringify(key)}`;
  const json = JSON.stringify(value, (_name, part: unknown) => {
    if (typeof part === 'number' && !Number.isFinite(part))
      throw new InputError(`${subject} has a number that is too large.`);
    return part;
  });
  const bytes = Buffer.byteLength(json);
  if (bytes > LIMITS.valueBytes)
    throw new LimitError(`${subject} may have ${LIMITS.valueBytes} bytes of JSON, but has ${bytes}.`);
  if (storableJson(value) !== json)
    throw new InputError(`${subject} has U+0000 or half of a surrogate pair, which can't be stored.`);
}

function checkMetric(metric: ExperimentMetric): void {
  const metricError = (problem: string): InputError =>
    new InputError(`The metric ${JSON.stringify(metric.key)} ${problem}.`);
  const [kind, ...others] = METRIC_KINDS.filter((each) => metric[each] != null);
  if (!kind || others.length > 0) throw metricError(`needs exactly one of ${METRIC_KINDS.join(', ')}`);
  if (metric.sum && metric.sum.property == null) throw metricError('needs the property to sum');
  for (const [option, kinds] of Object.entries(KINDS_BY_OPTION) as [keyof typeof KINDS_BY_OPTION, string[]][])
    if (metric[option] != null && !kinds.includes(kind))
      throw metricError(`can't have ${option}, which is for ${kinds.join(', ')}`);
  for (const name of ['retentionDay', 'windowDays', 'cupedDays'] as const)
    if ((metric[name] ?? 1) < 1 || (metric[name] ?? 1) > LIMITS.days)
      throw metricError(`needs a ${name} from 1 to ${LIMITS.days}`);
  if ((metric.capPercentile ?? 99) < 50 || (metric.capPercentile ?? 99) > 100)
    throw metricError('needs a capPercentile from 50 to 100, such as 99');
}
