import {
  Column,
  Entity,
  JoinColumn,
  ManyToOne,
  PrimaryGeneratedColumn,
  type Relation,
} from 'typeorm';
import { AdVariant } from './ad-variant.js';

/** A site that a variant runs on. */
@Entity()
export class Placement {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column({ length: 120 })
  site!: string;

  @Column({ name: 'daily_clicks' })
  dailyClicks!: number;

  @ManyToOne(() => AdVariant, (variant) => variant.placements, {
    nullable: false,
    onDelete: 'CASCADE',
  })
  @JoinColumn({ name: 'ad_variant_id' })
  adVariant!: Relation<AdVariant>;
}
