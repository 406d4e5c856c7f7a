import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
import type { RevenueSetting } from './game.js';
import type { Properties } from './json.js';

export const IMPORT_KINDS = ['events', 'battles', 'players', 'clans', 'rates', 'spend'] as const;
export type ImportKind = (typeof IMPORT_KINDS)[number];

/** An `UNFINISHED` import is running, or was killed. So is the undo of one that is `UNDOING`. */
export type ImportStatus = 'UNFINISHED' | 'FINISHED' | 'UNDOING' | 'UNDONE';

/** What became of an import's rows. `read` is the sum of the others. */
export type ImportCounts = Record<'read' | 'stored' | 'duplicates' | 'rejected' | 'skipped', number>;

/** A file that an import read, which may have come out of an archive. */
export interface ImportedFile {
  name: string;
  /** A vendor's format, such as `amplitude`, or `plain`. */
  format: string;
  /** The number of valid records, whether they were new or not. */
  records: number;
  /** A digest of the first rows, by which the file is known again under another name, repacked or grown. */
  fingerprint: string;
  /** A digest of the columns and options that decided what its rows became. */
  reading: string;
  /** The name that `--event` gave its events, if it did. */
  event?: string | undefined;
}

/** What an import changed besides adding rows. An undo can't take these back. */
export interface ImportEffects {
  /** The number of anonymous ids that were merged into known players. */
  merges?: number;
  /** The number of players whose properties, names or install times were written. */
  profiles?: number;
  /** Whether there were exposures, which may have made stored ones earlier. */
  hasExposures?: boolean;
  /** The revenue settings that the game was given. */
  revenueSettings?: RevenueSetting[];
}

/** One import of files or of an upload. The events, battles, exposures, rates and spend that it added have its id as their `importId`. */
@Entity('imports')
export class Import {
  @PrimaryGeneratedColumn('identity', { generatedIdentity: 'ALWAYS' })
  id!: number;

  @Column('integer')
  gameId!: number;

  @Column('text')
  kind!: ImportKind;

  @Column('text')
  status!: ImportStatus;

  /** The files and folders that were named, as absolute paths. For an upload, its name. */
  @Column('text', { array: true })
  paths!: string[];

  /** The upload that was read, which may be gone since. Null for an import from the command line. */
  @Column('uuid', { nullable: true })
  uploadId!: string | null;

  /** The options for reading the files. */
  @Column('jsonb')
  options!: Properties;

  @Column('jsonb')
  files!: ImportedFile[];

  /** `stored` and `duplicates` are 0 until the import has finished. */
  @Column('jsonb')
  counts!: ImportCounts;

  @Column('text', { array: true })
  warnings!: string[];

  @Column('text', { array: true })
  errors!: string[];

  @Column('jsonb')
  effects!: ImportEffects;

  /** The times of the first and last events or battles that were read. Null if there were none. */
  @Column('timestamptz', { nullable: true })
  earliest!: Date | null;

  @Column('timestamptz', { nullable: true })
  latest!: Date | null;

  @Column('timestamptz')
  startedAt!: Date;

  @Column('timestamptz', { nullable: true })
  finishedAt!: Date | null;

  @Column('timestamptz', { nullable: true })
  undoneAt!: Date | null;
}
