import { escapeInvisible } from '../code/code.js';
import type { Entity, ExistingEntity, Junction, Layout } from '../layout/layout.js';
import type { Catalog } from '../read/catalog.js';

/** What a project will hold after a pull. A file may refer only to that. */
export class Scene {
  readonly catalog: Catalog;
  readonly layout: Layout;
  readonly written: Set<Entity>;
  /** Those that are described by a many-to-many relation instead of a class. */
  readonly junctions: Junction[];
  readonly warnings = new Set<string>();
  readonly #existing: Map<string, ExistingEntity>;

  constructor(
    catalog: Catalog,
    layout: Layout,
    wanted: Entity[],
    existing: Map<string, ExistingEntity>,
  ) {
    this.catalog = catalog;
    this.layout = layout;
    this.written = new Set(wanted);
    this.#existing = existing;
    this.junctions = layout.junctions.filter((junction) => this.#becomesRelation(junction));
    for (const { entity } of this.junctions) this.written.delete(entity);
  }

  warn(text: string): void {
    this.warnings.add(escapeInvisible(text));
  }

  /** Whether the project will map the table, in whatever way. */
  maps(entity: Entity): boolean {
    const isJunction = this.junctions.some((junction) => junction.entity === entity);
    return isJunction || this.written.has(entity) || this.#existing.has(entity.table.name);
  }

  hasClass(entity: Entity): boolean {
    return this.written.has(entity) || this.#kept(entity)?.location !== undefined;
  }

  hasRelation(entity: Entity, name: string): boolean {
    if (this.written.has(entity)) return true;
    return this.hasClass(entity) && this.#kept(entity)?.relations.has(name) === true;
  }

  /** A class that is kept may have renamed a column's property, or have none. */
  propertyOf(entity: Entity, column: string): string | undefined {
    return (this.#kept(entity)?.properties ?? entity.properties).get(column);
  }

  #kept(entity: Entity): ExistingEntity | undefined {
    return this.written.has(entity) ? undefined : this.#existing.get(entity.table.name);
  }

  #becomesRelation({ entity, owner, inverse }: Junction): boolean {
    const existing = this.#existing.get(entity.table.name);
    const isWanted = existing ? existing.isJunction === true : this.written.has(entity);
    return isWanted && [owner, inverse].every((side) => this.hasRelation(side.entity, side.name));
  }
}

/** A value to state, or nothing where it is what TypeORM would take anyway. */
export function unless<T>(value: T, usual: T): T | undefined {
  return value === usual ? undefined : value;
}
