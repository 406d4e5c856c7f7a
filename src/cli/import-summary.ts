import type { Import } from '../entities/import.js';
import { optionFlags, revenueFlags, shellWord } from '../ingest/flags.js';
import type { ImportRequest } from '../ingest/import-request.js';
import { VENDORS } from '../ingest/vendors/vendors.js';
import type { ImportResult } from '../jobs/import-and-refresh.js';
import type { UndoSummary } from '../jobs/undo-import.js';
import type { AddedEvents } from '../store/imports/added.js';
import { formatCount, formatTable } from './output.js';

/** A preview shows this many characters of an event's properties. `--json` has them all. */
const PROPERTIES_WIDTH = 300;

function counted(count: number, noun: string): string {
  return `${formatCount(count)} ${noun}${count === 1 ? '' : 's'}`;
}

export function formatSummary(summary: ImportResult, request: ImportRequest): string {
  const { kind, game, dryRun } = request;
  const {
    id,
    read,
    stored,
    duplicates,
    rejected,
    skipped,
    merges,
    revenueSettings = [],
    replaced,
    preview,
  } = summary;
  const counts = Object.entries({ stored, duplicates, rejected, ...(skipped > 0 && { skipped }) });
  const columns = Object.entries(summary.columns).map(([field, header]) => `${field}=${header ?? ''}`);
  const vendors = VENDORS.filter(({ format }) => summary.formats.includes(format)).map(({ name }) => name);
  return [
    replaced && formatUndo(replaced, request),
    `${dryRun ? 'Dry run, nothing stored. ' : ''}Read ${formatCount(read)} ${kind === 'spend' ? 'costs' : kind} for ${game}: ` +
      `${counts.map(([name, count]) => `${formatCount(count)} ${name}`).join(', ')}.`,
    vendors.length > 0 &&
      `Format: ${vendors.join(', ')}${skipped > 0 ? '. Skipped rows are no activity.' : ''}`,
    columns.length > 0 && `Columns: ${columns.join(', ')}`,
    merges && `${dryRun ? 'Would link' : 'Linked'} ${counted(merges, 'device')} to accounts.`,
    kind === 'events' &&
      summary.profiles &&
      `Read the properties or install times of ${counted(summary.profiles, 'player')}.`,
    ...revenueSettings.map(
      (setting) => `${dryRun ? 'Would set' : 'Set'} the game's revenue setting: ${revenueFlags(setting)}`,
    ),
    ...formatRejections(summary, request),
    preview && formatPreview(preview),
    id !== null &&
      (stored > 0 || (read === skipped && summary.profiles)) &&
      kind !== 'clans' &&
      `To take it back: comeback import --undo ${id}`,
  ]
    .filter((line) => typeof line === 'string')
    .join('\n');
}

function formatRejections({ rejected, rejections }: ImportResult, { dryRun }: ImportRequest): string[] {
  if (rejected === 0) return [];
  const lines = rejections.map(({ source, line, reason }) => `  ${source}, line ${line ?? '?'}: ${reason}`);
  if (rejected > rejections.length)
    lines.push(
      `  and ${formatCount(rejected - rejections.length)} more${dryRun ? '' : ', which Game.rejections lists in GraphQL'}.`,
    );
  return ['Rejected:', ...lines];
}

function formatPreview({ events, from, to, players, revenue }: AddedEvents): string {
  if (events.length === 0) return 'No event would be added.';
  const rows = events.map(({ occurredAt, playerId, name, properties }) => {
    const json = JSON.stringify(properties);
    return [
      occurredAt.toISOString(),
      playerId,
      name,
      json.length > PROPERTIES_WIDTH ? `${json.slice(0, PROPERTIES_WIDTH)}…` : json,
    ];
  });
  const amounts = revenue
    ?.map(({ amount, currency }) => `${amount} ${currency ?? 'in no stated currency'}`)
    .join(', ');
  return [
    `Days: ${from!} to ${to!}`,
    `Players: ${formatCount(players)}`,
    `Revenue: ${amounts === undefined ? 'unknown, since the game has no revenue setting' : amounts || 'none'}`,
    '',
    formatTable([['Time', 'Player', 'Event', 'Properties'], ...rows], Infinity),
  ].join('\n');
}

export function formatUndo(
  { id, events, battles, exposures, players, rates = 0, costs = 0, kept }: UndoSummary,
  { game, dryRun }: Pick<ImportRequest, 'game' | 'dryRun'>,
): string {
  const counts = Object.entries({
    event: events,
    battle: battles,
    exposure: exposures,
    player: players,
    rate: rates,
    cost: costs,
  });
  const deleted =
    counts.flatMap(([noun, count]) => (count > 0 ? counted(count, noun) : [])).join(', ') || 'nothing';
  return [
    dryRun
      ? `Undoing import ${id} would take out of ${game}: ${deleted}.`
      : `Undid import ${id}, and took out of ${game}: ${deleted}.`,
    ...(kept.length > 0 ? ["What an undo can't take back:", ...kept.map((sentence) => `  ${sentence}`)] : []),
  ].join('\n');
}

/** Lists imports: a row of counts for each, and under it the command's arguments and any warnings and errors. */
export function formatImports(imports: (Omit<Import, 'gameId'> & { game: string })[]): string {
  if (imports.length === 0) return 'There are no imports.';
  const rows = imports.map(({ id, game, startedAt, status, files, counts }) => [
    ...[String(id), game, `${startedAt.toISOString().slice(0, 16)}Z`, status.toLowerCase()],
    [...new Set(files.map(({ format }) => format))].join(),
    ...[files.length, counts.stored, counts.duplicates, counts.rejected, counts.skipped].map(formatCount),
  ]);
  const headings = [
    'Id',
    'Game',
    'Started',
    'Status',
    'Format',
    'Files',
    'Stored',
    'Duplicates',
    'Rejected',
    'Skipped',
  ];
  const [header, ...lines] = formatTable([headings, ...rows], 5).split('\n');
  return [
    header,
    ...imports.flatMap(({ kind, paths, options, warnings, errors }, index) => [
      lines[index],
      `    ${[kind, ...paths, ...optionFlags(options)].map(shellWord).join(' ')}`,
      ...warnings.map((warning) => `    warning: ${warning}`),
      ...errors.map((error) => `    error: ${error}`),
    ]),
  ].join('\n');
}
