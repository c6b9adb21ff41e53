import type { EntityMetadata } from 'typeorm';
import { withoutLeadingComments } from '../sql/statement-kind.js';

const NAME = '(?:`(?:[^`]|``)+`|"(?:[^"]|"")+"|\\w+)';
const TABLE = `(?:${NAME}\\.)?(${NAME})`;

/** Statements that write exactly one table. */
const INSERT = new RegExp(
  `^(?:INSERT|REPLACE)\\s+(?:IGNORE\\s+|OR\\s+\\w+\\s+)?INTO\\s+${TABLE}[\\s(]`,
  'i',
);
const UPDATE = new RegExp(`^UPDATE\\s+${TABLE}\\s+SET\\s`, 'i');
const DELETE = new RegExp(
  `^DELETE\\s+FROM\\s+${TABLE}\\s*(?:$|(?:WHERE|ORDER|LIMIT|RETURNING)\\b)`,
  'i',
);

/** A table's name as the cache knows it: without database, schema or case. */
export function tableKey(path: string): string {
  return path.slice(path.lastIndexOf('.') + 1).toLowerCase();
}

/** Works out which tables a statement may have changed. */
export class WrittenTables {
  readonly #mapped: Set<string>;
  readonly #foreignKeys: EntityMetadata['foreignKeys'];
  /** The answers so far, by the table's name as statements spell it. */
  readonly #byChange = new Map<string, ReadonlySet<string>>();
  readonly #byDeletion = new Map<string, ReadonlySet<string>>();

  constructor(metadatas: EntityMetadata[]) {
    this.#mapped = new Set(
      metadatas
        .filter(({ tableType }) => tableType !== 'view')
        .map(({ tableName }) => tableKey(tableName)),
    );
    this.#foreignKeys = metadatas.flatMap(({ foreignKeys }) => foreignKeys);
  }

  isMappedTable(key: string): boolean {
    return this.#mapped.has(key);
  }

  /**
   * The statement's table, and those that its foreign keys cascade into. Undefined when it could be
   * any.
   */
  of(statement: string): ReadonlySet<string> | undefined {
    const sql = withoutLeadingComments(statement);
    const quoted = (INSERT.exec(sql) ?? UPDATE.exec(sql) ?? DELETE.exec(sql))?.[1];
    if (!quoted) return undefined;
    const deletes = /^(?:DELETE|REPLACE|INSERT\s+OR\s+REPLACE)/i.test(sql);
    const known = deletes ? this.#byDeletion : this.#byChange;
    const tables = known.get(quoted) ?? this.#reachedFrom(quoted, deletes);
    if (tables) known.set(quoted, tables);
    return tables;
  }

  #reachedFrom(quoted: string, deletes: boolean): Set<string> | undefined {
    const table = tableKey(quoted.replace(/^[`"]|[`"]$/g, ''));
    if (!this.#mapped.has(table)) return undefined;
    const tables = new Set([table]);
    for (const changed of tables) {
      for (const { entityMetadata, referencedEntityMetadata, onDelete, onUpdate } of this
        .#foreignKeys) {
        const follows = passesOn(onUpdate) || (deletes && passesOn(onDelete));
        if (follows && tableKey(referencedEntityMetadata.tableName) === changed)
          tables.add(tableKey(entityMetadata.tableName));
      }
    }
    return tables;
  }
}

function passesOn(action: string | undefined): boolean {
  return action !== undefined && action !== 'NO ACTION' && action !== 'RESTRICT';
}
