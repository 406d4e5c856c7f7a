import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

/** Input that could not be used, kept so that someone can mend it. */
@Entity('rejections')
export class Rejection {
  @PrimaryGeneratedColumn('identity', { type: 'bigint', generatedIdentity: 'ALWAYS' })
  id!: number;

  @Column('integer')
  gameId!: number;

  /** Of the source, line and content, so that importing a file again doesn't list its faults again. */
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
