import { Field, ID, InputType, Int, ObjectType } from 'type-graphql';
import type { RevenueSetting } from '../../entities/game.js';
import type { ImportCounts } from '../../entities/import.js';
import { FORMATS } from '../../ingest/import-request.js';
import type { UploadReading } from '../../ingest/upload-reading.js';
import type { ImportPreview } from '../../jobs/preview-upload.js';
import type { AddedEvents } from '../../store/imports/added.js';
import { UPLOAD_HOURS } from '../../store/imports/uploads.js';
import { enumType } from '../common/enums.js';
import { DateScalar, DateTime, Decimal, JsonScalar } from '../common/scalars.js';
import { RevenueSettingType } from '../money/setting-types.js';
import { ImportCountsType } from './types.js';

@ObjectType('Upload', {
  description: 'A file that was sent to be imported. Only an `ADMIN` key can get one.',
})
export class UploadType {
  @Field(() => ID, { description: "The upload's id. Send the file's bytes with `PUT /uploads/<id>`." })
  id!: string;

  @Field(() => String, { description: "The file's name, as it was given." })
  name!: string;

  @Field(() => Int, { description: 'The size of the whole file, in bytes.' })
  bytes!: number;

  @Field(() => Int, {
    description:
      'How many bytes have arrived. To go on after a broken request, send the rest with this as `?offset=`.',
  })
  receivedBytes!: number;

  @Field(() => DateTime, {
    description: `When the upload is deleted if it has not been imported: ${UPLOAD_HOURS} hours after \`createUpload\` or the latest \`importUpload\`.`,
  })
  expiresAt!: Date;
}

const ImportKindEnum = enumType<UploadReading['kind']>(
  'ImportKind',
  'The kind of record that a file holds.',
  {
    EVENTS: "Events, each with a player and a time, or an analytics vendor's export.",
    BATTLES: 'Brawl Stars battles.',
    PLAYERS: 'Players and their properties.',
    CLANS: 'Clans or clubs.',
    RATES: 'Exchange rates.',
    SPEND: 'Ad spend by day and campaign.',
  },
);

const DateOrderEnum = enumType('DateOrder', 'The order of the parts of a date such as 03/04/2024.', {
  DMY: 'Day, month, year.',
  MDY: 'Month, day, year.',
  YMD: 'Year, month, day.',
});

const DecimalMarkEnum = enumType('DecimalMark', 'The decimal separator, which decides how 1,234 is read.', {
  POINT: 'A point, as in 1,234.5.',
  COMMA: 'A comma, as in 1.234,5.',
});

const QuotationEnum = enumType('Quotation', 'Which way an exchange rate is written.', {
  DIRECT: 'A rate is the value of one unit in the base currency.',
  INDIRECT: 'A rate is the number of units for one of the base currency.',
});

@InputType({ description: 'The column of a file that holds a field.' })
class ColumnChoiceInput {
  @Field(() => String, { description: 'The field, such as `player`. `ImportPreview.fields` lists them.' })
  field!: string;

  @Field(() => String, {
    description: "The column's header, or empty text to say that there is no such column.",
  })
  header!: string;
}

const optional = (description: string): { nullable: true; description: string } => ({
  nullable: true,
  description,
});

@InputType({
  description:
    'How to read an upload. Messages name each option by its flag in `comeback import`, such as `--file-timezone` for `fileTimezone`.',
})
export class ImportInput implements UploadReading {
  @Field(() => ImportKindEnum, { description: 'The kind of record that the file holds.' })
  kind: UploadReading['kind'] = 'EVENTS';

  @Field(
    () => String,
    optional(`For events: one of ${FORMATS.join(', ')}. If left out, a vendor's export is recognised.`),
  )
  format?: string | null;

  @Field(
    () => [ColumnChoiceInput],
    optional('The columns of some fields. Those that are left out are found by their usual names.'),
  )
  columns?: ColumnChoiceInput[] | null;

  @Field(
    () => String,
    optional('For events: their name, if no column has it. If left out, they are called `event`.'),
  )
  event?: string | null;

  @Field(
    () => String,
    optional("The time zone of times that state none, such as `Asia/Tokyo`. If left out, it is the game's."),
  )
  fileTimezone?: string | null;

  @Field(
    () => DateOrderEnum,
    optional("The order of day and month. If left out, the file's dates must show it."),
  )
  dateOrder?: UploadReading['dateOrder'];

  @Field(
    () => DecimalMarkEnum,
    optional("The decimal separator. If left out, the file's numbers must show it."),
  )
  decimal?: UploadReading['decimal'];

  @Field(
    () => String,
    optional(
      "The code page of a file that isn't Unicode, such as `windows-1251`. If left out, it is detected.",
    ),
  )
  encoding?: string | null;

  @Field(() => String, optional('The sheet of a workbook to read. If left out, only one may have data.'))
  sheet?: string | null;

  @Field(
    () => String,
    optional('For battles: the tag of the player whose log it is. If left out, the log must show it.'),
  )
  player?: string | null;

  @Field(
    () => Boolean,
    optional(
      'For battles: whether to leave out those on maps that players made. If left out, they are kept.',
    ),
  )
  skipCustomMaps?: boolean | null;

  @Field(
    () => String,
    optional(
      "For rates: the currency that they are against. If left out, it is EUR for the European Central Bank's table, and else the reporting currency.",
    ),
  )
  base?: string | null;

  @Field(() => QuotationEnum, optional('For rates: which way they are written. If left out, it is inferred.'))
  quotation?: UploadReading['quotation'];

  @Field(
    () => String,
    optional(
      "For spend: the ad network or account of all of it. If left out, the file's own column is used.",
    ),
  )
  source?: string | null;

  @Field(
    () => String,
    optional(
      'For spend: the currency of costs that name none. If left out, it is the reporting currency, or else USD.',
    ),
  )
  currency?: string | null;
}

@ObjectType({ description: 'A field of a record, and the column that it would be read from.' })
class ImportField {
  @Field(() => String, { description: 'The field, such as `player` or `time`.' })
  name!: string;

  @Field(
    () => String,
    optional(
      "The column's header. Null if it has none, if the format fixes the columns, or if an error came before they were chosen.",
    ),
  )
  header!: string | null;
}

@ObjectType({ description: 'A row that an import would reject.' })
class PreviewedRejection {
  @Field(() => String, { description: "The file's name." })
  source!: string;

  @Field(() => Int, optional("The row's line in the file. Null if the file has no lines."))
  line!: number | null;

  @Field(() => String, { description: 'What is wrong with the row.' })
  reason!: string;
}

@ObjectType({ description: 'The revenue in one currency of the events that an import would add.' })
class PreviewedRevenue {
  @Field(() => String, optional("The currency's code. Null for amounts that state none."))
  currency!: string | null;

  @Field(() => Decimal, { description: 'The total, in major units such as dollars.' })
  amount!: string;
}

@ObjectType('AddedEvents', { description: 'A summary of the events that an import would add.' })
class AddedEventsType implements Omit<AddedEvents, 'events'> {
  @Field(() => DateScalar, optional('The day of the earliest. Null if none would be added.'))
  from!: string | null;

  @Field(() => DateScalar, optional('The day of the latest. Null if none would be added.'))
  to!: string | null;

  @Field(() => Int, { description: 'The number of distinct players among them.' })
  players!: number;

  @Field(
    () => [PreviewedRevenue],
    optional('Their revenue in each currency. Null if the game would have no revenue setting.'),
  )
  revenue!: PreviewedRevenue[] | null;
}

@ObjectType('ImportPreview', { description: 'How an upload would be read, judged by its first 10,000 rows.' })
export class ImportPreviewType implements ImportPreview {
  @Field(() => Boolean, {
    description:
      'Whether the file has more rows than were read. The import may then find more to reject, warn of or refuse.',
  })
  isSample!: boolean;

  @Field(() => [String], {
    description: 'The formats in which it would be read: a vendor such as `amplitude`, or `plain`.',
  })
  formats!: string[];

  @Field(() => [String], {
    description:
      "The names of the file's columns. Empty for a vendor's JSON, and for a file that can't be opened.",
  })
  headers!: string[];

  @Field(() => [ImportField], { description: 'The fields of this kind of record, each with its column.' })
  fields!: ImportField[];

  @Field(() => [JsonScalar], {
    description:
      'Up to five records as they would be read. Their keys depend on the kind, and are meant for people to read.',
  })
  records!: unknown[];

  @Field(() => ImportCountsType, { description: 'What would become of the rows that were read.' })
  counts!: ImportCounts;

  @Field(
    () => AddedEventsType,
    optional('The events that would be added. Null for other kinds, and if the import would be refused.'),
  )
  addedEvents!: AddedEvents | null;

  @Field(() => Int, {
    description: 'The number of anonymous ids that would be merged into players, which no undo takes back.',
  })
  merges!: number;

  @Field(() => [RevenueSettingType], {
    description: "The revenue settings that the game would be given, from a vendor's purchases.",
  })
  revenueSettings!: RevenueSetting[];

  @Field(() => [PreviewedRejection], { description: 'The first 20 rows that would be rejected.' })
  rejections!: ImportPreview['rejections'];

  @Field(() => [String], { description: 'What the import would assume, or finds doubtful.' })
  warnings!: string[];

  @Field(() => [String], {
    description: "Why the file, or a file in it, can't be read this way. Each says what to change.",
  })
  errors!: string[];
}
