import { Column, Entity, PrimaryColumn, PrimaryGeneratedColumn } from 'typeorm';

/** A file that was sent through the API, and waits to be imported. */
@Entity('uploads')
export class Upload {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  @Column('integer')
  gameId!: number;

  /** What the sender calls the file. It is shown in messages, and never opened as a path. */
  @Column('text')
  name!: string;

  /** The size of the whole file. */
  @Column('integer')
  bytes!: number;

  /** How much of the file has arrived, from its start and without gaps. */
  @Column('integer')
  receivedBytes!: number;

  @Column('timestamptz')
  expiresAt!: Date;
}

/** A range of an upload's bytes. */
@Entity('upload_chunks')
export class UploadChunk {
  @PrimaryColumn('uuid')
  uploadId!: string;

  /** The offset in the file of the chunk's first byte. */
  @PrimaryColumn('integer')
  position!: number;

  @Column('bytea')
  content!: Buffer;
}
