import { decorator, type Decorator } from '../code/code.js';
import type { ClassBody } from '../code/entity-file.js';
import type { Entity } from '../layout/layout.js';
import { withoutPrefix } from '../layout/left-out.js';
import { named } from '../read/details.js';
import { columnProperties } from './columns.js';
import { addIndexesAndChecks, indexDecorator, statedIndexes } from './indexes.js';
import { addManyToMany } from './many-to-many.js';
import { mysqlTableDecorators, mysqlViewDecorators } from './mysql-options.js';
import { addChildren, addParents } from './relations.js';
import { unless, type Scene } from './scene.js';
import { viewObstacle, viewOptions } from './views.js';

export function describeEntity(entity: Entity, scene: Scene): ClassBody {
  const properties = columnProperties(entity, scene);
  const body: ClassBody = { notes: [], decorators: [], properties, uses: [] };
  const { view } = entity;
  const obstacle = viewObstacle(entity, scene);
  const stated = obstacle || view ? undefined : statedIndexes(entity, scene);
  if (obstacle) {
    addUnsynchronized(entity, obstacle, body, scene);
  } else if (view) {
    const options = { name: statedName(entity, scene), ...viewOptions(view, body, scene) };
    const indexes = view.indexes.map((index) => indexDecorator(entity, index, scene));
    body.decorators.push(decorator('ViewEntity', options), ...indexes);
    body.decorators.push(...mysqlViewDecorators(view, scene.catalog));
  } else if (stated) {
    body.decorators.push(tableDecorator(entity, scene));
    addIndexesAndChecks(entity, stated, body, scene);
  }
  addParents(entity, body, scene);
  if (stated) body.decorators.push(...mysqlTableDecorators(entity, stated, scene.catalog));
  addChildren(entity, body, scene);
  addManyToMany(entity, body, scene);
  return body;
}

function tableDecorator(entity: Entity, scene: Scene): Decorator {
  const { table } = entity;
  const name = statedName(entity, scene);
  const options = {
    engine: unless(table.engine, 'InnoDB'),
    withoutRowid: /WITHOUT ROWID/i.test(table.suffix ?? '') || undefined,
    comment: table.comment,
  };
  return decorator('Entity', name, options);
}

/** Such a class keeps its table out of every plan, even one with `--complete`. */
function addUnsynchronized(entity: Entity, obstacle: string, body: ClassBody, scene: Scene): void {
  const { table, view, className } = entity;
  const hasKey = table.primaryKey.columns.length > 0;
  const options = { name: statedName(entity, scene), synchronize: false };
  body.decorators.push(decorator(hasKey ? 'Entity' : 'ViewEntity', options));

  const kind = view ? 'view' : 'table';
  const access = hasKey ? 'can read and write it' : 'can only read it';
  body.notes.push(`Schema commands leave this ${kind} alone, because ${obstacle}.`);
  scene.warn(
    `The ${kind} ${named(table.name)} cannot be mapped in full: ${obstacle}. ` +
      `${className} ${access}, and no plan creates, changes or removes it.`,
  );
}

function statedName({ table, className }: Entity, scene: Scene): string | undefined {
  const { namingStrategy } = scene.catalog.dataSource;
  const name = withoutPrefix(table.name, scene.catalog);
  if (name.includes('.'))
    scene.warn(
      `TypeORM's queries take the dot in ${named(name)} for the end of a database's name.`,
    );
  if (namingStrategy.tableName(className, undefined) === name) return undefined;
  if (namingStrategy.tableName(className, name) !== name)
    scene.warn(
      `The naming strategy changes even the stated name of ${named(name)}. Correct it by hand.`,
    );
  return name;
}
