import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

/** A row or message that could not be stored, kept with the reason so that someone can fix it. */
@Entity('rejections')
export class Rejection {
  @PrimaryGeneratedColumn('identity', { type: 'bigint', generatedIdentity: 'ALWAYS' })
  id!: number;

  @Column('integer')
  gameId!: number;

  /** A hash of the source, line and content, so that importing a file again doesn't list its errors again. */
  @Column('text')
  digest!: string;

  @Column('text')
  source!: string;

  @Column('bigint', { nullable: true })
  line!: number | null;

  @Column('text')
  reason!: string;

  @Column('text')
  content!: string;

  @Column('timestamptz')
  rejectedAt!: Date;
}
