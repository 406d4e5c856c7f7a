import { Field, ObjectType } from 'type-graphql';
import type { ImportCounts, ImportStatus } from '../../entities/import.js';
import type { Properties } from '../../entities/json.js';
import { enumType } from '../common/enums.js';
import { connectionType } from '../common/paging.js';
import { DateTime, JsonScalar, SafeInt } from '../common/scalars.js';

const ImportStatusEnum = enumType<ImportStatus>('ImportStatus', 'The state of an import.', {
  UNFINISHED:
    'The import is storing its rows, or was killed. Running the same command or mutation again finishes it.',
  FINISHED: 'The import has stored all that it could read.',
  UNDOING: 'An undo is taking out its rows, or was killed. Running the undo again finishes it.',
  UNDONE: 'The events and battles that the import added have been taken out.',
});

@ObjectType('ImportedFile', { description: 'A file that an import read.' })
class ImportedFileType {
  @Field(() => String, {
    description:
      "The file's path, or an upload's name. For a file in an archive, it begins with the archive's.",
  })
  name!: string;

  @Field(() => String, {
    description: 'The vendor whose export the file was read as, such as `amplitude`, or else `plain`.',
  })
  format!: string;

  @Field(() => SafeInt, {
    description: 'The number of valid records in the file, whether they were new or not.',
  })
  records!: number;
}

@ObjectType('ImportCounts', { description: "What became of an import's rows." })
export class ImportCountsType implements ImportCounts {
  @Field(() => SafeInt, {
    description:
      'The number of rows that were read. Once the import has finished, it is the sum of the other counts.',
  })
  read!: number;

  @Field(() => SafeInt, {
    description: 'The number of rows that were new. It is 0 until the import has finished.',
  })
  stored!: number;

  @Field(() => SafeInt, {
    description: 'The number of rows that the game already had. It is 0 until the import has finished.',
  })
  duplicates!: number;

  @Field(() => SafeInt, { description: 'The number of invalid rows, which `Game.rejections` lists.' })
  rejected!: number;

  @Field(() => SafeInt, {
    description: 'The number of rows that were left out on purpose, such as those that are no activity.',
  })
  skipped!: number;
}

@ObjectType('Import', { description: 'One import, by `comeback import` or `importUpload`.' })
export class ImportType {
  @Field(() => String, {
    description:
      'The kind of record that was imported: `events`, `battles`, `players`, `clans`, `rates` or `spend`.',
  })
  kind!: string;

  @Field(() => ImportStatusEnum, {
    description: 'Whether the import has finished, and whether it has been undone.',
  })
  status!: ImportStatus;

  @Field(() => [String], {
    description: 'The files and folders that the command named, as absolute paths. For an upload, its name.',
  })
  paths!: string[];

  @Field(() => [ImportedFileType], { description: 'The files that were read, in order.' })
  files!: ImportedFileType[];

  @Field(() => JsonScalar, {
    description:
      'The options for reading the files, as an object such as `{"event": "play", "columns": {"player": "uid"}}`.',
  })
  options!: Properties;

  @Field(() => ImportCountsType, { description: 'How many rows were read, and what became of them.' })
  counts!: ImportCounts;

  @Field(() => [String], { description: 'What the import assumed or found doubtful.' })
  warnings!: string[];

  @Field(() => [String], {
    description: 'The files that could not be read, or not to their end, each with the reason.',
  })
  errors!: string[];

  @Field(() => DateTime, {
    description: 'When the import had read its files, and began to store their rows.',
  })
  startedAt!: Date;

  @Field(() => DateTime, {
    nullable: true,
    description: 'When the last row was stored. Null if the import has not finished.',
  })
  finishedAt!: Date | null;

  @Field(() => DateTime, {
    nullable: true,
    description: 'When the import was undone. Null unless it has been.',
  })
  undoneAt!: Date | null;
}

export const ImportConnection = connectionType('Import', () => ImportType);
