import { Column, Entity, PrimaryColumn } from 'typeorm';

/** What one campaign cost in one country. A part that the file didn't give is null. */
export interface Cost {
  source: string | null;
  campaign: string | null;
  campaignId: string | null;
  country: string | null;
  currency: string;
  /** An exact decimal. */
  amount: string;
}

/** An ad network's costs on one day, as one import gave them. Those of the latest finished import are in force. */
@Entity('ad_spend')
export class AdSpend {
  @PrimaryColumn('integer')
  gameId!: number;

  @PrimaryColumn('date')
  day!: string;

  /** The network's name as `sourceKey` reduces it, or empty if the file named none. */
  @PrimaryColumn('text')
  source!: string;

  @PrimaryColumn('integer')
  importId!: number;

  /** Null if they were the same as those in force. The undo of the import that has them then hands them on to this one. */
  @Column('jsonb', { nullable: true })
  costs!: Cost[] | null;
}
