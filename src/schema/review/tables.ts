import { readSchema } from '../dialects/mysql/read-schema.js';
import { describeServer, type Server } from '../dialects/mysql/server.js';
import type { Table } from '../model/schema.js';
import type { Located } from '../rehearse/catalog.js';
import type { Scratch } from '../rehearse/scratch.js';
import { quoteTable, type TableName } from '../statements/cursor.js';
import { TrackedTable } from './tracked-table.js';

/** The tables that a series of statements has named, by their present names. */
export class Tables {
  readonly scratch: Scratch;
  /** Rows have been deleted somewhere, and foreign keys may have passed that on. */
  hasDeletes = false;
  /** A statement has created a stored function, which no rehearsal does. */
  hasNewFunctions = false;
  /** Why any table may differ from what is known about it. */
  doubt: string | undefined;
  readonly #tracked = new Map<string, TrackedTable>();
  #server: Server | undefined;

  constructor(scratch: Scratch) {
    this.scratch = scratch;
  }

  /** The tables that statements have named, whether or not they exist. */
  get places(): Located[] {
    return [...this.#tracked.values()].map(({ place }) => place);
  }

  /** Their names, in lower case. */
  get names(): string[] {
    return this.places.map(({ name }) => name.toLowerCase());
  }

  async get(name: TableName): Promise<TrackedTable> {
    const { catalog } = this.scratch;
    const place = this.scratch.locate(name);
    const known = this.#tracked.get(catalog.idOf(place));
    if (known) return known;
    const type = await catalog.typeOf(place);
    const hasRows = type === 'BASE TABLE' || type === 'SYSTEM VERSIONED';
    return this.#put(new TrackedTable(place, hasRows ? quoteTable(place) : undefined));
  }

  /** The name now stands for an empty table, or for none. */
  reset(name: TableName): TrackedTable {
    return this.#put(new TrackedTable(this.scratch.locate(name), undefined));
  }

  async rename(from: TableName, to: TableName): Promise<void> {
    const table = await this.get(from);
    this.reset(from);
    table.place = this.scratch.locate(to);
    table.structure = undefined;
    this.#put(table);
  }

  /** The name that the model of a scratch table has. */
  scratchNameOf(place: Located): string {
    return this.scratch.catalog.fold(this.scratch.translator.nameOf(place));
  }

  /** Nothing if the scratch has no such table. */
  async structureOf(table: TrackedTable): Promise<Table | undefined> {
    if (table.structure) return table.structure;
    const { runner, place, copier, catalog } = this.scratch;
    await copier.copy(table.place);
    this.#server ??= { ...(await describeServer(runner)), database: place.database };
    const { tables } = await readSchema(runner, [], this.#server);
    const wanted = this.scratchNameOf(table.place);
    const found = [...tables.values()].find(({ name }) => catalog.fold(name) === wanted);
    return (table.structure = found && { ...found, name: this.labelOf(table) });
  }

  labelOf({ place }: TrackedTable): string {
    return this.isAtHome(place) ? place.name : `${place.database}.${place.name}`;
  }

  isAtHome({ database }: Pick<Located, 'database'>): boolean {
    const { catalog, server } = this.scratch;
    return catalog.fold(database) === catalog.fold(server.database);
  }

  #put(table: TrackedTable): TrackedTable {
    this.#tracked.set(this.scratch.catalog.idOf(table.place), table);
    return table;
  }
}
