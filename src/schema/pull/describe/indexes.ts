import { canBackKey, sameList, type Check, type Index } from '../../model/schema.js';
import { decorator, type Decorator } from '../code/code.js';
import type { ClassBody } from '../code/entity-file.js';
import type { Entity, Link } from '../layout/layout.js';
import { named } from '../read/details.js';
import { propertyFor } from './columns.js';
import { isTypeorms } from './mysql-options.js';
import { impliedUniqueOf, relationStatesKey } from './relations.js';
import { unless, type Scene } from './scene.js';

/**
 * Decorators run from the last to the first, so the lists are reversed to keep the table's order.
 */
export function addIndexesAndChecks(
  entity: Entity,
  stated: Index[],
  body: ClassBody,
  scene: Scene,
): void {
  const indexes = stated.map((index) => indexDecorator(entity, index, scene));
  const checks = entity.table.checks.map((check) => checkDecorator(entity, check, scene));
  body.decorators.push(...indexes.reverse(), ...checks.reverse());
}

export function indexDecorator(entity: Entity, index: Index, scene: Scene): Decorator {
  const { namingStrategy } = scene.catalog.dataSource;
  const { name: table } = entity.table;
  if (index.parts !== undefined) {
    const subject = `The index ${named(index.name)} of ${named(table)}`;
    scene.warn(
      `${subject} is more than a list of columns. It is kept, and schema:create leaves it out.`,
    );
    return decorator('Index', index.name, { synchronize: false });
  }
  // `@MysqlTable` declares it. This keeps stock TypeORM from dropping it.
  if (!isTypeorms(index)) return decorator('Index', index.name, { synchronize: false });
  const properties = index.columns.map((name) => propertyFor(entity, name));
  if (index.constraint) {
    const name = unless(index.name, namingStrategy.uniqueConstraintName(table, index.columns));
    // Without a name before them, TypeORM does not find the options.
    const stated = index.deferrable ? index.name : name;
    return decorator('Unique', stated, properties, { deferrable: index.deferrable });
  }
  const name = unless(index.name, namingStrategy.indexName(table, index.columns, index.where));
  return decorator('Index', name, properties, {
    unique: index.unique || undefined,
    fulltext: index.method === 'fulltext' || undefined,
    spatial: index.method === 'spatial' || undefined,
    type: scene.catalog.isMysql ? undefined : index.method,
    parser: index.parser,
    where: index.where,
  });
}

function checkDecorator({ table }: Entity, check: Check, scene: Scene): Decorator {
  const { namingStrategy } = scene.catalog.dataSource;
  const { expression, deferrable } = check;
  if (check.exclusion) return decorator('Exclusion', check.name, expression, { deferrable });
  const name = unless(check.name, namingStrategy.checkConstraintName(table.name, expression));
  return decorator('Check', name, expression);
}

/** Leaves out the indexes that relations bring with them. */
export function statedIndexes(entity: Entity, scene: Scene): Index[] {
  const links = entity.links.filter((link) => relationStatesKey(link, scene));
  const oneToOnes = links.filter(({ relation }) => relation?.isOneToOne);
  const implied = oneToOnes.map((link) => impliedUniqueOf(link, scene));
  const indexes = entity.table.indexes.filter(({ name }) => !implied.includes(name));
  if (!scene.catalog.isMysql) return indexes;

  // The index of a foreign key is created after the stated ones, so only the last can go unsaid.
  for (const link of links.toReversed()) {
    const last = indexes.findLastIndex(({ method }) => method !== 'fulltext');
    if (isMadeFor(link, indexes[last])) indexes.splice(last, 1);
  }
  return indexes;
}

/** Whether InnoDB would make just this index for the key, having no other that serves. */
function isMadeFor({ key, child }: Link, index: Index | undefined): boolean {
  if (index?.name !== key.name || key.columns.length > 1) return false;
  const { name, columns, unique, ...details } = index;
  const isPlain = !unique && Object.values(details).every((detail) => detail === undefined);
  const { primaryKey, indexes } = child.table;
  const others = [primaryKey, ...indexes.filter((other) => other.name !== name)];
  const isNeeded = !others.some((other) => canBackKey(other, key.columns));
  return isPlain && isNeeded && sameList(columns, key.columns);
}
