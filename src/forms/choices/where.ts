import type { EntityManager, FindOptionsWhere } from 'typeorm';
import { definitionError } from '../errors.js';
import type { Holder } from '../mapping/metadata.js';
import type { Table } from '../mapping/table.js';
import type { ChoiceOptions } from '../options/elements.js';
import { resolve, type FormContext } from '../options/validator.js';
import type { Query } from '../storage/sql.js';

/** The conditions for this request. Those with a value missing are refused. */
export function whereFor(
  subject: string,
  option: ChoiceOptions['where'],
  context: FormContext,
): FindOptionsWhere<Holder> | FindOptionsWhere<Holder>[] | undefined {
  if (option === undefined) return undefined;
  const where = resolve(option, context);
  const gap = typeof where === 'object' && where !== null ? missingValueIn(where) : 'anything';
  if (gap === undefined) return where;
  throw definitionError(
    subject,
    `\`where\` has no value for ${gap}. ` +
      'Was the form opened with its `context`? For NULL, use IsNull().',
  );
}

/** The keys of the rows that match, as a lookup takes them. */
export function scopeOf(
  em: EntityManager,
  table: Table,
  option: ChoiceOptions['where'],
  context: FormContext,
  withDeleted: boolean,
): Query {
  const where = whereFor(table.metadata.name, option, context);
  const query = em
    .createQueryBuilder<Holder>(table.metadata.target, 'match')
    .setFindOptions({ where, withDeleted, loadEagerRelations: false })
    .select([]);
  for (const [index, column] of table.key.columns.entries())
    query.addSelect(column.read(query.escape('match')), `k${index}`);
  return query.getQueryAndParameters();
}

/** TypeORM can be set to skip such a condition, which would widen the scope to every row. */
function missingValueIn(where: object): string | undefined {
  for (const [name, value] of Object.entries(where)) {
    if (value === undefined || value === null) return `"${name}"`;
    if (
      !Array.isArray(value) &&
      (typeof value !== 'object' || Object.getPrototypeOf(value) !== Object.prototype)
    )
      continue;
    const gap =
      Object.keys(value as object).length === 0 && !Array.isArray(where)
        ? `"${name}"`
        : missingValueIn(value as object);
    if (gap) return gap;
  }
  return undefined;
}
