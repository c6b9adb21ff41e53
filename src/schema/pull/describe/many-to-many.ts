import { decorator, type Decorator, type Options } from '../code/code.js';
import type { ClassBody, Property } from '../code/entity-file.js';
import type { Entity, Junction, JunctionSide } from '../layout/layout.js';
import { withoutPrefix } from '../layout/left-out.js';
import { junctionTableDecorators } from './mysql-options.js';
import { actionsOf, keyNameOf, otherSide, targetOf } from './relations.js';
import { unless, type Scene } from './scene.js';

export function addManyToMany(entity: Entity, body: ClassBody, scene: Scene): void {
  for (const junction of scene.junctions) {
    const { owner, inverse } = junction;
    if (owner.entity === entity) {
      const property = sideProperty(owner, inverse, 'CASCADE');
      const extras = junctionTableDecorators(junction.entity, scene.catalog);
      property.decorators.push(joinTable(junction, scene), ...extras);
      body.properties.push(property);
      body.uses.push(inverse.entity);
    }
    if (inverse.entity === entity) {
      // This side's default is NO ACTION in TypeORM 0.3 and CASCADE in 1, so none is relied on.
      body.properties.push(sideProperty(inverse, owner));
      body.uses.push(owner.entity);
    }
  }
}

/** Each side states the actions of the junction's key that points to it. */
function sideProperty(near: JunctionSide, far: JunctionSide, usualAction = ''): Property {
  const inverse = otherSide(far.entity, far.name);
  const actions = actionsOf(near.key, usualAction);
  return {
    name: near.name,
    type: [`${far.entity.className}[]`],
    decorators: [decorator('ManyToMany', targetOf(far.entity), inverse, actions)],
  };
}

function joinTable({ entity, owner, inverse }: Junction, scene: Scene): Decorator {
  const { namingStrategy } = scene.catalog.dataSource;
  const tableOf = ({ table }: Entity): string => withoutPrefix(table.name, scene.catalog);
  const [ownerTable, inverseTable] = [tableOf(owner.entity), tableOf(inverse.entity)];
  const usualName = namingStrategy.joinTableName(
    ownerTable,
    inverseTable,
    owner.name,
    inverse.name,
  );

  function joinColumn(side: JunctionSide): Options | undefined {
    const [referenced = ''] = side.key.parentColumns;
    const property = scene.propertyOf(side.entity, referenced) ?? referenced;
    const rule = side === owner ? 'joinTableColumnName' : 'joinTableInverseColumnName';
    const usual = namingStrategy[rule](tableOf(side.entity), property, referenced);
    const [name] = side.key.columns;
    const foreignKeyConstraintName = keyNameOf(side.key, entity.table.name, scene);
    // TypeORM passes over a join column without a name, and so over its key's name too.
    const isUsual = name === usual && foreignKeyConstraintName === undefined;
    return isUsual ? undefined : { name, foreignKeyConstraintName };
  }

  return decorator('JoinTable', {
    name: unless(tableOf(entity), usualName),
    joinColumn: joinColumn(owner),
    inverseJoinColumn: joinColumn(inverse),
  });
}
