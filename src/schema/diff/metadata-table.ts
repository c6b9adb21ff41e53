import type { QueryRunner } from 'typeorm';
import { isMysqlFamily, platformOf } from '../../orm/sql/platform.js';
import type { Change, ScriptedChange } from '../model/changes.js';
import type { Dialect } from '../model/dialect.js';
import { metadataTableSql } from '../model/metadata-definition.js';
import { pairOf, type Comparison } from '../model/comparison.js';
import { columnOf, type Schema, type Table } from '../model/schema.js';

interface Entry {
  type: string;
  /** The table of a computed column, or the view itself. */
  path: string;
  column?: string;
  value: string;
}

/**
 * TypeORM's record of how views and computed columns were worded, which servers do not keep.
 * TypeORM's own tools fail or drop such columns without it, so plans keep it up to date.
 */
export class MetadataTable {
  readonly #runner: QueryRunner;
  readonly #dialect: Dialect;
  readonly #path: string;
  #exists = false;

  constructor(runner: QueryRunner, dialect: Dialect) {
    const { options, metadataTableName } = runner.dataSource;
    const schema = 'schema' in options && options.schema;
    this.#runner = runner;
    this.#dialect = dialect;
    this.#path =
      schema && !dialect.isHome(metadataTableName)
        ? `${schema}.${metadataTableName}`
        : metadataTableName;
  }

  /**
   * Puts the recorded wording in place of the server's, and names the views that were made for an
   * entity.
   */
  async restoreWording(schema: Schema): Promise<Set<string>> {
    const recorded = new Set<string>();
    this.#exists = this.#find(schema.tables, this.#path) !== undefined;
    if (!this.#exists) return recorded;
    const rows: Record<string, string | null>[] = await this.#runner.query(
      `SELECT * FROM ${this.#dialect.quoteTable(this.#path)}`,
    );
    for (const { type, schema: namespace, table, name, value } of rows) {
      if (!name || !value) continue;
      // A restored database still has the name of the original in these rows.
      const find = <T>(items: Map<string, T>, key: string): T | undefined =>
        this.#find(items, `${namespace}.${key}`) ?? this.#find(items, key);
      if (type === 'GENERATED_COLUMN') {
        const generated = table && columnOf(find(schema.tables, table), name)?.generated;
        if (generated) generated.expression = value.trim();
        continue;
      }
      const view = find(schema.views, name);
      if (!view) continue;
      view.expression = value.trim();
      view.isRecorded = true;
      recorded.add(view.name);
    }
    return recorded;
  }

  #find<T>(items: Map<string, T>, path: string): T | undefined {
    const stored = this.#dialect.traits.caselessTables ? path.toLowerCase() : path;
    return items.get(path) ?? items.get(stored);
  }

  script(changes: Change[], comparison: Comparison): ScriptedChange[] {
    const before: Entry[] = [];
    const after: Entry[] = [];
    const reshaped = new Set<string>();
    for (const change of changes) {
      if ('view' in change) {
        const { name, expression, materialized } = change.view;
        (change.kind === 'drop-view' ? before : after).push({
          type: materialized ? 'MATERIALIZED_VIEW' : 'VIEW',
          path: name,
          value: expression,
        });
      } else if ('definition' in change) {
        (change.kind === 'drop-table' ? before : after).push(
          ...entriesOf(change.definition, change.table),
        );
      } else if (change.kind === 'rename-table' || change.kind.endsWith('-column')) {
        reshaped.add(change.table);
      }
    }
    for (const name of reshaped) {
      const { origin, from, to } = pairOf(comparison, name);
      before.push(...entriesOf(from, origin));
      after.push(...entriesOf(to, name));
    }

    const removed = this.#exists ? difference(before, after) : [];
    const added = difference(after, this.#exists ? before : []);
    if (removed.length + added.length === 0) return [];
    const change: Change = {
      kind: 'bookkeeping',
      table: this.#path,
      summary: 'record views and computed columns for TypeORM',
    };
    const up = [...(added.length > 0 ? [this.#create()] : []), ...this.#replace(removed, added)];
    return [
      {
        change,
        up,
        down: this.#exists
          ? this.#replace(added, removed)
          : [`DROP TABLE ${this.#dialect.quoteTable(this.#path)}`],
      },
    ];
  }

  #create(): string {
    const isMysql = isMysqlFamily(platformOf(this.#runner.dataSource));
    return metadataTableSql(this.#dialect.quoteTable(this.#path), isMysql);
  }

  /** Each statement can run twice, since a killed migration cannot tell whether it ran. */
  #replace(removed: Entry[], added: Entry[]): string[] {
    const { quote, literal } = this.#dialect;
    const table = this.#dialect.quoteTable(this.#path);
    const identify = ({ type, path, column }: Entry): string => {
      const { name, schema } = this.#dialect.locate(path);
      const fields = {
        type: literal(type),
        name: literal(column ?? name),
        table: column && literal(name),
        schema: name !== path && schema,
      };
      return Object.entries(fields)
        .flatMap(([field, value]) => (value ? `${quote(field)} = ${value}` : []))
        .join(' AND ');
    };
    const insert = (entry: Entry): string => {
      const { database, schema, name } = this.#dialect.locate(entry.path);
      const owner = entry.column ? [database, schema, literal(name)] : ['NULL', schema, 'NULL'];
      const values = [
        literal(entry.type),
        ...owner,
        literal(entry.column ?? name),
        literal(entry.value),
      ];
      const fields = ['type', 'database', 'schema', 'table', 'name', 'value'].map(quote).join(', ');
      const isMissing = `NOT EXISTS (SELECT 1 FROM ${table} WHERE ${identify(entry)})`;
      const row = `SELECT ${values.join(', ')} FROM (SELECT 1) AS one WHERE ${isMissing}`;
      return `INSERT INTO ${table} (${fields}) ${row}`;
    };
    const deletions = new Set(
      [...removed, ...added].map((entry) => `DELETE FROM ${table} WHERE ${identify(entry)}`),
    );
    return [...deletions, ...added.map(insert)];
  }
}

function entriesOf(table: Table, path: string): Entry[] {
  return table.columns.flatMap(({ name, generated }) =>
    generated
      ? [{ type: 'GENERATED_COLUMN', path, column: name, value: generated.expression }]
      : [],
  );
}

function difference(entries: Entry[], others: Entry[]): Entry[] {
  const known = new Set(others.map((entry) => JSON.stringify(entry)));
  return entries.filter((entry) => !known.has(JSON.stringify(entry)));
}
