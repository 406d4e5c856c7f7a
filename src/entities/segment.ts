import { Column, Entity, PrimaryColumn } from 'typeorm';

/** The name of the segmentation model that is meant when a request names none. */
export const DEFAULT_SEGMENTATION = 'default';

/** One cluster of players in one version of a segmentation model. */
@Entity('segments')
export class Segment {
  @PrimaryColumn('integer')
  modelId!: number;

  /** The index of the segment's centroid in the model. */
  @PrimaryColumn('integer')
  cluster!: number;

  /** A stable id, such as `s3`. In the model's next version, the cluster of the same kind of player inherits it. */
  @Column('text')
  key!: string;

  @Column('text')
  name!: string;

  /** Whether a user chose the name. Such a name is inherited with the key, while a generated one is generated again. */
  @Column('boolean')
  isRenamed!: boolean;

  /** How many players are in the segment. */
  @Column('integer')
  size!: number;
}

/** The cluster to which one version of a segmentation model has assigned a player. */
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

  /**
   * For a model of players' first days, the feature values that gave the label, and otherwise null. They are kept for
   * reuse, since they stay true unless the activity of one of those days changes.
   */
  @Column('double precision', { array: true, nullable: true, select: false })
  features!: (number | null)[] | null;
}
