import type { VNode } from 'preact';
import { useLayoutEffect, useState } from 'preact/hooks';
import type { Input } from '../../api.js';
import { humanise } from '../../format.js';
import { usePage } from '../../page.js';
import { Field } from '../../parts/form.js';
import { Select, type Option } from '../../parts/select.js';
import { setParams } from '../../url.js';
import { CURRENCIES, TIME_ZONES } from '../settings/suggestions.js';

/** How to read a file. The URL parameter `reading` has it as JSON. */
export type Reading = Input<'ImportInput'>;
type Kind = Input<'ImportKind'>;

/** One option of a reading: a drop-down if it has `options`, and else a text field. */
interface Setting {
  label: string;
  /** The only kind of record that it is for. */
  kind?: Kind;
  options?: Record<string, string>;
  suggestions?: string[];
}

const KINDS: Record<Kind, string> = {
  EVENTS: 'Events',
  PLAYERS: 'Players',
  RATES: 'Exchange rates',
  SPEND: 'Ad spend',
  BATTLES: 'Brawl Stars battles',
  CLANS: 'Clans',
};

const FORMATS: Record<string, string> = {
  plain: 'Plain table',
  amplitude: 'Amplitude',
  firebase: 'Firebase',
  gameanalytics: 'GameAnalytics',
  mixpanel: 'Mixpanel',
  playfab: 'PlayFab',
  posthog: 'PostHog',
  segment: 'Segment',
};

const SETTINGS: Record<Exclude<keyof Reading, 'kind' | 'columns'>, Setting> = {
  format: { label: 'Format', kind: 'EVENTS', options: FORMATS },
  event: { label: 'Event name', kind: 'EVENTS' },
  player: { label: "Log owner's tag", kind: 'BATTLES' },
  skipCustomMaps: { label: 'Custom maps', kind: 'BATTLES', options: { true: 'Leave out' } },
  base: { label: 'Base currency', kind: 'RATES', suggestions: CURRENCIES },
  quotation: {
    label: 'Quotation',
    kind: 'RATES',
    options: { DIRECT: 'Base for one unit', INDIRECT: 'Units for one base' },
  },
  source: { label: 'Ad network', kind: 'SPEND' },
  currency: { label: 'Currency', kind: 'SPEND', suggestions: CURRENCIES },
  fileTimezone: { label: "File's time zone", suggestions: TIME_ZONES },
  dateOrder: { label: 'Date order', options: { DMY: 'Day first', MDY: 'Month first', YMD: 'Year first' } },
  decimal: { label: 'Decimal mark', options: { POINT: 'Point', COMMA: 'Comma' } },
  encoding: { label: 'Encoding', suggestions: ['utf-8', 'windows-1252', 'windows-1251', 'cp932', 'gbk'] },
  sheet: { label: 'Sheet' },
};
const SETTING_NAMES = Object.keys(SETTINGS) as (keyof typeof SETTINGS)[];

const columnLabel = (field: string): string => `${humanise(field)} column`;

/** Matches a user's quoted text, which must stay as it is, or a flag with any verb before it and its value. */
const FLAG =
  /"(?:[^"\\]|\\.)*"|(\b[Pp]ass )?(?<![^\s(])--([a-z-]+)(?: (\w+)=(<header>|[^\s.,]*)| <\w+>| (dmy|mdy|point|comma|direct|indirect|plain)\b)?/g;

/** Rewrites an importer's message, which names the command line's flags, to name the fields of this view. */
export function inConsoleWords(message: string): string {
  return message
    .replace(/add --replace (\d+)|run the import again with --replace and/, (_, number?: string) =>
      number ? `undo import ${number} first` : 'undo the import, and repeat it with',
    )
    .replace('comeback game update changes it', 'Settings changes it')
    .replace('comeback import players overwrites', 'An import of players overwrites')
    .replace(FLAG, (whole, verb?: string, flag?: string, field?: string, header?: string, value?: string) => {
      const setting = SETTINGS[
        SETTING_NAMES.find(
          (name) => name.toLowerCase() === flag?.replaceAll('-', ''),
        ) as keyof typeof SETTINGS
      ] as Setting | undefined;
      const label = field ? columnLabel(field) : flag === 'column' ? 'a chosen column' : setting?.label;
      if (!label) return whole;
      const chosen =
        header === ''
          ? 'None'
          : header === '<header>'
            ? undefined
            : (header ?? (value && (setting?.options?.[value.toUpperCase()] ?? setting?.options?.[value])));
      return `${verb?.replace('pass', 'set').replace('Pass', 'Set') ?? ''}“${label}${chosen ? `: ${chosen}` : ''}”`;
    });
}

export function readingIn(params: URLSearchParams): Reading {
  return JSON.parse(params.get('reading') ?? '{}') as Reading;
}

interface Props {
  /** The file's columns, and the one that the preview took for each field. */
  headers: string[];
  fields: { name: string; header: string | null }[];
  /** The format in which the preview read the file, if it got that far. */
  format: string | undefined;
}

/** The fields that correct how a file is read. Each change goes into the address, and so is previewed. */
export function ReadingFields({ headers, fields, format }: Props): VNode {
  const { game, params } = usePage();
  const reading = readingIn(params);
  const kind = reading.kind ?? 'EVENTS';
  const columns = reading.columns ?? [];
  const change = (changes: Record<string, unknown>): void => {
    setParams({ reading: JSON.stringify({ ...reading, ...changes }) });
  };
  const changeKind = (picked: string): void => {
    const ofOneKind = SETTING_NAMES.filter((name) => SETTINGS[name].kind);
    change({
      ...Object.fromEntries(ofOneKind.map((name) => [name, undefined])),
      columns: undefined,
      kind: picked,
    });
  };

  const settingField = (name: keyof typeof SETTINGS): VNode => {
    const { label, options, suggestions } = SETTINGS[name];
    const value = String(reading[name] ?? '');
    const set = (text: string): void => {
      change({
        [name]: name === 'skipCustomMaps' ? text !== '' || undefined : text || undefined,
        ...(name === 'format' && { columns: undefined }),
      });
    };
    const found = name === 'format' && !value && format ? FORMATS[format] : undefined;
    const blank = name === 'skipCustomMaps' ? 'Keep' : found ? `${found} (found)` : 'Automatic';
    return options ? (
      <Select
        key={name}
        label={label}
        value={value}
        options={[['', blank], ...Object.entries(options)]}
        onPick={set}
      />
    ) : (
      <TextSetting
        key={name}
        label={label}
        value={value}
        suggestions={suggestions}
        placeholder={name === 'fileTimezone' ? game.timezone : 'Automatic'}
        onSet={set}
      />
    );
  };

  const columnField = ({ name, header }: Props['fields'][number]): VNode => {
    const chosen = columns.find(({ field }) => field === name)?.header;
    // A header follows `=`, so that none can be mistaken for the empty value of "Automatic".
    const options: Option[] = [
      ['', chosen === undefined && format ? `${header ?? 'None'} (found)` : 'Automatic'],
      ['=', 'None'],
      ...headers.map((each): Option => [`=${each}`, each]),
    ];
    const pick = (picked: string): void => {
      const others = columns.filter(({ field }) => field !== name);
      change({ columns: picked ? [...others, { field: name, header: picked.slice(1) }] : others });
    };
    return (
      <Select
        key={name}
        label={columnLabel(name)}
        value={chosen === undefined ? '' : `=${chosen}`}
        options={options}
        onPick={pick}
      />
    );
  };

  return (
    <>
      <div class="field-grid">
        <Select label="The file holds" value={kind} options={Object.entries(KINDS)} onPick={changeKind} />
        {SETTING_NAMES.filter((name) => (SETTINGS[name].kind ?? kind) === kind).map(settingField)}
      </div>
      {(reading.format ?? format ?? 'plain') === 'plain' && headers.length > 0 && (
        <div class="field-grid">{fields.map(columnField)}</div>
      )}
    </>
  );
}

interface TextProps {
  label: string;
  value: string;
  suggestions: string[] | undefined;
  placeholder: string;
  onSet: (text: string) => void;
}

/** A text field that applies its text on Enter or on losing the focus, and follows `value`, as after the Back button. */
function TextSetting({ value, onSet, ...field }: TextProps): VNode {
  const [typed, setTyped] = useState(value);
  useLayoutEffect(() => {
    setTyped(value);
  }, [value]);
  return (
    <Field
      {...field}
      value={typed}
      onInput={({ currentTarget }) => {
        setTyped(currentTarget.value);
      }}
      onChange={({ currentTarget }) => {
        onSet(currentTarget.value.trim());
      }}
    />
  );
}
