import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

export const SCOPES = ['ADMIN', 'READ', 'INGEST', 'LABELS'] as const;
export type Scope = (typeof SCOPES)[number];

@Entity('api_keys')
export class ApiKey {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  /** Null for a key that opens every game. */
  @Column('integer', { nullable: true })
  gameId!: number | null;

  @Column('text')
  name!: string;

  @Column('text')
  secretHash!: string;

  @Column('text', { array: true })
  scopes!: Scope[];

  /** Requests a second, on each server. Null for the server's default. */
  @Column('integer', { nullable: true })
  rateLimit!: number | null;

  @Column('timestamptz')
  createdAt!: Date;

  @Column('timestamptz', { nullable: true })
  revokedAt!: Date | null;
}
