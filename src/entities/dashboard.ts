import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

/** A saved chart: a question, and no figures. It names a card of one of the console's views, and that view's choices. */
@Entity('charts')
export class Chart {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  @Column('integer')
  gameId!: number;

  @Column('text')
  name!: string;

  @Column('text')
  view!: string;

  @Column('text')
  card!: string;

  /** The view's choices, as a URL's query string. */
  @Column('text')
  parameters!: string;
}

/** A chart's place on a dashboard. */
export interface Tile {
  chartId: string;
  isWide: boolean;
}

/** A named arrangement of saved charts. */
@Entity('dashboards')
export class Dashboard {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  @Column('integer')
  gameId!: number;

  @Column('text')
  name!: string;

  /** The tiles in reading order. One whose chart has been deleted is not shown. */
  @Column('jsonb')
  tiles!: Tile[];

  /** The filter and dates that apply to every tile, as a URL's query string. */
  @Column('text')
  parameters!: string;

  /** How many times the dashboard has been saved. */
  @Column('integer')
  version!: number;
}
