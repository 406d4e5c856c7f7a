import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';

/**
 * What a key may do: everything; read reports, save work and train models; only read reports; send data; or look up
 * players' segments, scores and variants.
 */
export const SCOPES = ['ADMIN', 'ANALYST', 'READ', 'INGEST', 'LABELS'] as const;
export type Scope = (typeof SCOPES)[number];

@Entity('api_keys')
export class ApiKey {
  @PrimaryGeneratedColumn('uuid')
  id!: string;

  /** The one game that the key has access to. Null for a key with access to every game. */
  @Column('integer', { nullable: true })
  gameId!: number | null;

  @Column('text')
  name!: string;

  @Column('text')
  secretHash!: string;

  @Column('text', { array: true })
  scopes!: Scope[];

  /** The requests a second that each server allows the key. Null for the server's default. */
  @Column('integer', { nullable: true })
  rateLimit!: number | null;

  @Column('timestamptz')
  createdAt!: Date;

  @Column('timestamptz', { nullable: true })
  revokedAt!: Date | null;
}
