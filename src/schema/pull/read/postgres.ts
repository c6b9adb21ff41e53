import type { QueryRunner } from 'typeorm';
import type { Column } from '../../model/schema.js';
import { addTo, named, viewColumn, type Details } from './details.js';

const HERE = 'to_regnamespace(quote_ident(current_schema()))';

const OBJECTS = `
  SELECT 'trigger' AS kind, tgname AS name, relname AS owner
    FROM pg_trigger JOIN pg_class c ON c.oid = tgrelid
    WHERE NOT tgisinternal AND relnamespace = ${HERE}
  UNION ALL SELECT 'policy', polname, relname
    FROM pg_policy JOIN pg_class c ON c.oid = polrelid WHERE relnamespace = ${HERE}
  UNION ALL SELECT 'partition or child table', child.relname, parent.relname
    FROM pg_inherits JOIN pg_class child ON child.oid = inhrelid
    JOIN pg_class parent ON parent.oid = inhparent
    WHERE parent.relkind IN ('r', 'p') AND parent.relnamespace = ${HERE}
  UNION ALL SELECT 'function', proname, NULL FROM pg_proc p WHERE pronamespace = ${HERE}
    AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = p.oid AND deptype = 'e')
  UNION ALL SELECT 'sequence', relname, NULL FROM pg_class c
    WHERE relkind = 'S' AND relnamespace = ${HERE}
    AND NOT EXISTS (SELECT FROM pg_depend WHERE objid = c.oid AND deptype IN ('a', 'i', 'e'))
  UNION ALL SELECT 'extension', extname, NULL FROM pg_extension WHERE extname <> 'plpgsql'`;

const VIEW_COLUMNS = `
  SELECT relname AS owner, attname AS name, format_type(atttypid, atttypmod) AS type
  FROM pg_attribute JOIN pg_class c ON c.oid = attrelid
  WHERE relkind IN ('v', 'm') AND attnum > 0 AND relnamespace = ${HERE} ORDER BY attnum`;

export async function readPostgresDetails(runner: QueryRunner): Promise<Details> {
  const objects: { kind: string; name: string; owner: string | null }[] =
    await runner.query(OBJECTS);
  const rows: { owner: string; name: string; type: string }[] = await runner.query(VIEW_COLUMNS);
  const viewColumns = new Map<string, Column[]>();
  // PostgreSQL does not work out whether a view's column can be NULL.
  for (const { owner, name, type } of rows) addTo(viewColumns, owner, viewColumn(name, type, true));
  return {
    viewColumns,
    routines: objects.filter(({ kind }) => kind === 'function').map(({ name }) => name),
    omissions: objects.map(({ kind, name, owner }) => ({
      owner: owner ?? undefined,
      what: `the ${kind} ${named(name)}`,
    })),
  };
}
