import { posix } from 'node:path';
import { emptyTable, sameList, type Table } from '../../model/schema.js';
import { className, fileStem, Namespace } from '../names/identifiers.js';
import { partedAsIn, singular, wordsOf } from '../names/words.js';
import type { Catalog } from '../read/catalog.js';
import type { Entity, ExistingEntity } from './layout.js';
import { reasonToLeaveOut, withoutPrefix } from './left-out.js';
import { obstacleTo, withStandInKey } from './obstacles.js';

/** Where files go, and how they are named. */
export interface Destination {
  /** From the project's root, with forward slashes. */
  folder: string;
  /** Such as `.ts` or `.entity.ts`. */
  suffix: string;
}

type Subject = Pick<Entity, 'table' | 'view' | 'obstacle' | 'hasStandInKey'>;

/** A class for each table and view. One that the project has keeps its name and its file. */
export function nameClasses(
  catalog: Catalog,
  { folder, suffix }: Destination,
  existing: Map<string, ExistingEntity>,
): Entity[] {
  // Some file systems do not tell upper from lower case.
  const classes = new Namespace((name) => name.toLowerCase());
  const stems = new Namespace((name) => name.toLowerCase());
  for (const { location } of existing.values()) {
    if (!location) continue;
    classes.claim(location.className);
    if (posix.dirname(location.path) === folder) stems.claim(posix.basename(location.path, suffix));
  }

  function entityOf(subject: Subject): Entity {
    const asWritten = wordsOf(withoutPrefix(subject.table.name, catalog));
    const columns = subject.table.columns.map(({ name }) => name);
    const words = partedAsIn(singular(asWritten), columns);
    let location = existing.get(subject.table.name)?.location;
    if (!location) {
      const name = classes.claim(className(words), className(asWritten));
      location = {
        className: name,
        path: posix.join(folder, stems.claim(fileStem(name)) + suffix),
      };
    }
    const members = { properties: new Map(), namespace: new Namespace(), links: [], referrers: [] };
    return { ...subject, ...location, ...members, words: words.length > 0 ? words : ['table'] };
  }

  const subjects = subjectsOf(catalog).filter(
    ({ table }) => !reasonToLeaveOut(table.name, catalog),
  );
  // `note` becomes Note before `notes` can, which then becomes Notes.
  const ranked = subjects.map((subject) => ({ subject, rank: rankOf(subject) }));
  ranked.sort((a, b) => a.rank - b.rank || compareNames(a.subject.table, b.subject.table));
  const entities = ranked.map(({ subject }) => entityOf(subject));
  return entities.sort((a, b) => compareNames(a.table, b.table));
}

function subjectsOf(catalog: Catalog): Subject[] {
  const tables = [...catalog.tables.values()].map((stored) => {
    const table = withStandInKey(stored);
    // Only on MySQL can an entity say that its key is not a primary one.
    const obstacle = obstacleTo(catalog.isMysql ? table : stored, catalog);
    return { table, obstacle, hasStandInKey: table !== stored };
  });
  const views = [...catalog.views.values()].map((view) => {
    const columns = catalog.viewColumns.get(view.name) ?? [];
    const isReadable = columns.length > 0 && view.expression !== '';
    const obstacle = isReadable
      ? undefined
      : 'it is broken, or this account may not see it in full';
    return { table: { ...emptyTable(view.name), columns }, view, obstacle };
  });
  return [...tables, ...views];
}

function rankOf({ table, view }: Subject): number {
  if (view) return 2;
  const words = wordsOf(table.name);
  return sameList(words, singular(words)) ? 0 : 1;
}

/** By code point, so that every machine gives the same names. */
function compareNames(a: Table, b: Table): number {
  return a.name < b.name ? -1 : 1;
}
