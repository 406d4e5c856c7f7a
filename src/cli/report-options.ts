import { Option, type Command } from 'commander';
import type { Breakdown } from '../entities/condition.js';
import { InputError } from '../errors.js';
import type { AudienceQuestion } from '../reports/audience.js';
import { decimal, listOf } from './arguments.js';
import { addFilterOptions, filterOf, parseBehaviour, type FilterOptions } from './filter-options.js';
import { print, printCsv, printJson, printNote, type CsvRows } from './output.js';

/** The values of the options that `addReportOptions` adds. */
export interface ReportOptions extends FilterOptions {
  breakdown?: string;
  bands?: number[];
  csv?: true;
  json?: true;
}

/** Adds the options that every report takes: which players, how to split them, and the form of the output. */
export function addReportOptions(command: Command): Command {
  return addFilterOptions(
    command
      .option(
        '--breakdown <property>',
        'print a table for each value of a player property, or of segment, preferred-mode, clan-membership, variant:<experiment> or did:<behaviour>',
      )
      .option(
        '--bands <list>',
        'ascending edges that divide a numeric --breakdown into bands, such as 5,10',
        listOf(decimal),
      )
      .addOption(new Option('--csv', 'print the report as CSV').conflicts('json'))
      .option('--json', 'print the report as JSON, in the shape that GraphQL returns'),
  );
}

/** Combines the options into a report's `where` and `breakdown`. */
export async function audienceOf(options: ReportOptions): Promise<AudienceQuestion> {
  const breakdown = breakdownOf(options);
  if (options.bands && !breakdown) throw new InputError('--bands needs a --breakdown to divide.');
  return { where: await filterOf(options), breakdown: breakdown && { ...breakdown, bands: options.bands } };
}

function breakdownOf({ breakdown, segmentation }: ReportOptions): Breakdown | null {
  if (breakdown === 'segment') return { by: 'SEGMENT', name: segmentation };
  if (breakdown === 'preferred-mode') return { by: 'PREFERRED_MODE' };
  if (breakdown === 'clan-membership') return { by: 'CLAN_MEMBERSHIP' };
  if (breakdown?.startsWith('variant:')) return { by: 'VARIANT', name: breakdown.slice('variant:'.length) };
  if (breakdown?.startsWith('did:'))
    return { by: 'BEHAVIOUR', behaviour: parseBehaviour(breakdown.slice('did:'.length)) };
  return breakdown === undefined ? null : { by: 'PROPERTY', name: breakdown };
}

/** Prints a report in the form that the options ask for, and then its warnings. JSON is the report itself by default. */
export function printReport(
  options: ReportOptions,
  report: { warnings: readonly string[] },
  forms: { text: () => string; csv: () => CsvRows; json?: () => unknown },
): void {
  if (options.json) printJson(forms.json?.() ?? report);
  else if (options.csv) printCsv(forms.csv());
  else print(forms.text());
  for (const warning of report.warnings) printNote(`warning: ${warning}`);
}

/** Throws if `--save` is given without any name to save. */
export function checkSave({ save }: { save?: true }, given: object): void {
  if (save && Object.values(given).every((value) => value === undefined))
    throw new InputError('--save needs an event or a property to save.');
}

/** The heading of one series' table, with its line break. It is empty if the report is not split by a `dimension`. */
export function seriesHeading(dimension: string | undefined, { name }: { name: string | null }): string {
  return dimension === undefined ? '' : `${dimension}: ${name ?? '(none)'}\n`;
}
