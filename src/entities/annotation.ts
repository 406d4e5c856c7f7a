import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

export type AnnotationKind = 'RELEASE' | 'CAMPAIGN' | 'OTHER';

/** A note on one of a game's days, which charts over time show. */
@Entity('annotations')
export class Annotation {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  @Column('integer')
  gameId!: number;

  @Column('date')
  day!: string;

  @Column('text')
  kind!: AnnotationKind;

  @Column('text')
  text!: string;
}
