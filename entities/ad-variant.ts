import {
  Column,
  Entity,
  Index,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
} from 'typeorm';
import { PrimaryGeneratedColumn, VersionColumn, type Relation } from 'typeorm';
import { AdGroup } from './ad-group.js';
import { LandingPage } from './landing-page.js';
import { Placement } from './placement.js';
import { Product } from './product.js';
import { Tag } from './tag.js';

export const COST_TYPES = ['CPC', 'CPM', 'CPA'] as const;
export const STATUSES = ['draft', 'active', 'paused'] as const;

@Entity()
export class AdVariant {
  @PrimaryGeneratedColumn()
  id!: number;

  @Column({ length: 80 })
  name!: string;

  @Index({ unique: true })
  @Column({ name: 'tracking_code', length: 32 })
  trackingCode!: string;

  @Column({ name: 'cost_type', type: 'simple-enum', enum: COST_TYPES, default: 'CPC' })
  costType!: (typeof COST_TYPES)[number];

  @Column({ name: 'unit_cost', type: 'decimal', precision: 8, scale: 2 })
  unitCost!: string;

  @Column({ type: 'simple-enum', enum: STATUSES, default: 'draft' })
  status!: (typeof STATUSES)[number];

  @ManyToOne(() => AdGroup, { nullable: false })
  @JoinColumn({ name: 'ad_group_id' })
  adGroup!: Relation<AdGroup>;

  @ManyToOne(() => LandingPage)
  @JoinColumn({ name: 'landing_page_id' })
  landingPage!: Relation<LandingPage> | null;

  @ManyToOne(() => Product)
  @JoinColumn({ name: 'product_id' })
  product!: Relation<Product> | null;

  @ManyToMany(() => Tag)
  @JoinTable({
    name: 'ad_variant_tag',
    joinColumn: { name: 'ad_variant_id' },
    inverseJoinColumn: { name: 'tag_id' },
  })
  tags!: Tag[];

  @OneToMany(() => Placement, (placement) => placement.adVariant)
  placements!: Placement[];

  @VersionColumn({ default: 1 })
  version!: number;

  /** The key of a file in the image store. */
  @Column({ type: 'varchar', length: 64, nullable: true })
  image!: string | null;
}
