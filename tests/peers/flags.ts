import { GrowthBook } from '@growthbook/growthbook';
import { OFREPProvider } from '@openfeature/ofrep-provider';
import { OpenFeature } from '@openfeature/server-sdk';

/** GrowthBook's SDK, with nothing to fetch. */
export function growthBookVariant({ seed, variants, coverage }, id) {
  const { inExperiment, value } = new GrowthBook({ attributes: { id } }).run({
    key: seed,
    variations: variants.map(({ key }) => key),
    weights: variants.map(({ weight }) => weight),
    coverage,
    hashVersion: 2,
  });
  return inExperiment ? value : null;
}

export async function openFeatureClient(baseUrl, key) {
  await OpenFeature.setProviderAndWait(
    key,
    new OFREPProvider({ baseUrl, headers: [['Authorization', `Bearer ${key}`]] }),
  );
  return OpenFeature.getClient(key);
}
