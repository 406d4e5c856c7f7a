import { Column, Entity, PrimaryColumn } from 'typeorm';

export const DEFAULT_SEGMENTATION = 'default';

@Entity('segments')
export class Segment {
  @PrimaryColumn('integer')
  modelId!: number;

  /** Its place among the model's centroids. */
  @PrimaryColumn('integer')
  cluster!: number;

  /** Passes to the same kind of player in the next version. */
  @Column('text')
  key!: string;

  @Column('text')
  name!: string;

  /** A name that someone has typed passes on with the key. A generated one is generated anew. */
  @Column('boolean')
  isRenamed!: boolean;

  /** How many players have its label. */
  @Column('integer')
  size!: number;
}

@Entity('segment_labels')
export class SegmentLabel {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('integer')
  modelId!: number;

  @PrimaryColumn('text')
  playerId!: string;

  @Column('integer')
  cluster!: number;

  /** For a model of players' first days, the values that gave the label. Those stay true unless such a day changes. */
  @Column('double precision', { array: true, nullable: true, select: false })
  features!: (number | null)[] | null;
}
