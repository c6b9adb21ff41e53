import { changeColumnChecks } from '../check/column-checks.js';
import { describeFinding } from '../check/data-checks.js';
import { columnSql, quote } from '../dialects/mysql/sql.js';
import type { Column, Table } from '../model/schema.js';
import { quoteTable } from '../statements/cursor.js';
import type { Examiner } from './examiner.js';
import type { Concern, Judgement } from './judgement.js';
import type { Tables } from './tables.js';
import { TrackedTable } from './tracked-table.js';

/** A table or column that a statement drops with its values. */
export interface Dropped {
  table: TrackedTable;
  /** Before the drop. */
  structure: Table;
  /** Absent for a whole table. `value` is an expression over the real table. */
  column?: { definition: Column; value: string };
  judgement: Judgement;
  concern: Concern;
}

export interface Added {
  table: TrackedTable;
  /** Absent for a whole table. `wording` is what follows its name in the statement. */
  column?: { definition: Column; wording?: string };
}

/** Finds the drops that stand for a change or a rename, and words the statement that would do. */
export class Replacements {
  readonly dropped: Dropped[] = [];
  readonly added: Added[] = [];
  readonly #tables: Tables;
  readonly #examiner: Examiner;

  constructor(tables: Tables, examiner: Examiner) {
    this.#tables = tables;
    this.#examiner = examiner;
  }

  /** Call when a migration has ended, since the add may come before or after its drop. */
  async suggest(): Promise<void> {
    for (const drop of this.dropped)
      await (drop.column ? this.#forColumn(drop, drop.column) : this.#forTable(drop));
    this.dropped.length = this.added.length = 0;
  }

  async #forColumn(drop: Dropped, { definition: old, value }: NonNullable<Dropped['column']>) {
    const successor = this.#successorOf(drop.table, old);
    if (!successor) return;
    const { definition: column, wording } = successor;
    const { isMariaDb } = this.#tables.scratch.server;
    const whole = wording
      ? `${quote(column.name)} ${wording}`
      : columnSql(column, drop.structure, isMariaDb);
    const isRename = !isSameName(old, column);
    const clause = isRename ? `CHANGE ${quote(old.name)} ${whole}` : `MODIFY ${whole}`;
    drop.concern.message += isRename
      ? `. If ${column.name} is meant to take its place, rename it`
      : '. It is added again, without them';

    const { dialect } = this.#examiner;
    const before = new TrackedTable(drop.table.place, drop.table.origin);
    before.traceOf(old.name).value = value;
    const structure = { ...drop.structure, columns: [old], primaryKey: { columns: [] } };
    this.#examiner.show(before, structure);
    const subject = { name: structure.name, table: structure, dialect };
    for (const check of changeColumnChecks(subject, old, column, false)) {
      const finding = await this.#examiner.find(check);
      if (!finding) continue;
      drop.concern.message += `. No statement can keep them all: ${describeFinding(finding)}`;
      return;
    }
    this.#offer(drop, `ALTER TABLE ${this.#spell(drop.table)} ${clause}`);
  }

  /** The column of the same name, or else the only one of the same type. */
  #successorOf(table: TrackedTable, old: Column): Added['column'] {
    const isOf = (each: Added | Dropped): boolean => each.table === table;
    const added = this.added.filter(isOf).flatMap(({ column }) => column ?? []);
    const dropped = this.dropped.filter(isOf).flatMap(({ column }) => column?.definition ?? []);
    const namesake = added.find(({ definition }) => isSameName(definition, old));
    if (namesake) return namesake;
    const alike = added.filter(
      ({ definition }) =>
        definition.type === old.type && !dropped.some((each) => isSameName(each, definition)),
    );
    const rivals = dropped.filter(({ type }) => type === old.type);
    return alike.length === 1 && rivals.length === 1 ? alike[0] : undefined;
  }

  async #forTable(drop: Dropped): Promise<void> {
    const layoutOf = (structure?: Table): string =>
      JSON.stringify(structure?.columns.map(({ name, type }) => [name, type]).sort());
    for (const { table } of this.added.filter(({ column }) => !column)) {
      if (layoutOf(await this.#tables.structureOf(table)) !== layoutOf(drop.structure)) continue;
      const [from, to] = [this.#spell(drop.table), this.#spell(table)];
      if (from === to) continue;
      drop.concern.message += `. If ${table.place.name} is meant to take its place, rename it`;
      return this.#offer(drop, `RENAME TABLE ${from} TO ${to}`);
    }
  }

  #offer({ judgement }: Dropped, sql: string): void {
    judgement.safeStatement = judgement.safeStatement ? `${judgement.safeStatement}; ${sql}` : sql;
  }

  #spell(table: TrackedTable): string {
    const { name } = table.place;
    return quoteTable(this.#tables.labelOf(table) === name ? { name } : table.place);
  }
}

function isSameName(a: Column, b: Column): boolean {
  return a.name.toLowerCase() === b.name.toLowerCase();
}
