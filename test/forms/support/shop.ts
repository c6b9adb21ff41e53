import {
  Column,
  DeleteDateColumn,
  Entity,
  Index,
  JoinColumn,
  JoinTable,
  ManyToMany,
  ManyToOne,
  OneToMany,
  OneToOne,
  PrimaryGeneratedColumn,
  Unique,
  type Relation,
} from 'typeorm';

@Entity()
export class Category {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 40 }) name!: string;
  @Column({ default: 1 }) tenant!: number;
  @Column({ type: 'varchar', length: 20, nullable: true }) section!: string | null;
  @DeleteDateColumn() deletedAt!: Date | null;
  @OneToMany(() => Product, (product) => product.category) products!: Relation<Product>[];
}

@Entity()
export class Tag {
  @PrimaryGeneratedColumn() id!: number;
  @Index({ unique: true }) @Column({ length: 20 }) name!: string;
  @DeleteDateColumn() deletedAt!: Date | null;
  @ManyToMany(() => Product, (product) => product.tags) products!: Relation<Product>[];
}

export class Size {
  @Column({ type: 'int', nullable: true }) width!: number | null;
  @Column({ type: 'int', nullable: true }) height!: number | null;
}

@Entity()
export class Manual {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 40 }) title!: string;
  @OneToOne(() => Product, (product) => product.manual) product!: Relation<Product> | null;
}

@Entity()
export class Product {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 30 }) name!: string;
  @Column({ type: 'text', nullable: true }) notes!: string | null;
  @Column({ type: 'decimal', precision: 8, scale: 2, default: 0 }) price!: string;
  @Column({ default: true }) active!: boolean;
  @Column({ type: 'varchar', length: 40, nullable: true, select: false }) secret!: string | null;
  @Column(() => Size) size!: Size;
  @Column({ type: 'int', nullable: true }) categoryId!: number | null;
  @ManyToOne(() => Category, (category) => category.products) category!: Relation<Category> | null;
  @OneToOne(() => Manual, (manual) => manual.product, { cascade: true })
  @JoinColumn()
  manual!: Relation<Manual> | null;
  @ManyToMany(() => Tag, (tag) => tag.products) @JoinTable({ name: 'product_tag' }) tags!: Tag[];
}

@Entity()
export class Invoice {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 30 }) title!: string;
  @OneToMany(() => Line, (line) => line.invoice, { cascade: true }) lines!: Relation<Line>[];
}

@Entity()
@Unique(['invoice', 'product'])
export class Line {
  @PrimaryGeneratedColumn() id!: number;
  @Column() quantity!: number;
  @ManyToOne(() => Invoice, (invoice) => invoice.lines, { nullable: false })
  invoice!: Relation<Invoice>;
  @ManyToOne(() => Product, { nullable: false }) product!: Product;
}

export const SHOP = [Category, Tag, Manual, Product, Invoice, Line];
