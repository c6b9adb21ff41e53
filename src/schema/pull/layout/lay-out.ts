import type { Catalog } from '../read/catalog.js';
import { nameClasses, type Destination } from './classes.js';
import { junctionOf } from './junctions.js';
import type { ExistingEntity, Layout } from './layout.js';
import { linkEntities, nameChildren, nameColumnsAndParents } from './links.js';

/** Where two properties want one name, the one that is named earlier here gets it. */
export function layOut(
  catalog: Catalog,
  destination: Destination,
  existing: Map<string, ExistingEntity>,
): Layout {
  const entities = nameClasses(catalog, destination, existing);
  linkEntities(entities, catalog);
  entities.forEach(nameColumnsAndParents);
  const junctions = entities.flatMap((entity) => junctionOf(entity, catalog) ?? []);
  entities.forEach(nameChildren);
  return { entities, junctions };
}
