/** No action, restrict, cascade, set null and set default. */
export type Action = 'a' | 'r' | 'c' | 'n' | 'd';

export interface RelationRow {
  oid: number;
  schema: string;
  name: string;
  kind: string;
  comment: string | null;
  definition: string | null;
}

export interface EnumRow {
  oid: number;
  list: number;
  schema: string;
  name: string;
  members: string[];
}

export interface ColumnRow {
  owner: number;
  name: string;
  type: string;
  typeId: number;
  required: boolean;
  expression: string | null;
  identity: string;
  generated: string;
  collation: string | null;
  comment: string | null;
  sequence: string | null;
}

export interface ConstraintRow {
  owner: number;
  name: string;
  kind: string;
  columns: string[];
  definition: string;
  deferrable: boolean;
  deferred: boolean;
  parentSchema: string;
  parent: string;
  parentColumns: string[];
  onDelete: Action;
  onUpdate: Action;
}

export interface IndexRow {
  owner: number;
  name: string;
  unique: boolean;
  method: string;
  columns: string[];
  where: string | null;
  definition: string;
  plain: boolean;
}

const namesAt = (relation: string, numbers: string): string => `ARRAY(
  SELECT attname::text FROM unnest(${numbers}) WITH ORDINALITY k(number, place)
  JOIN pg_attribute ON attrelid = ${relation} AND attnum = number ORDER BY place)`;

export const RELATIONS = `
  SELECT c.oid, nspname AS schema, relname AS name, relkind AS kind,
    obj_description(c.oid, 'pg_class') AS comment,
    CASE WHEN relkind IN ('v', 'm') THEN pg_get_viewdef(c.oid) END AS definition
  FROM pg_class c JOIN pg_namespace n ON n.oid = relnamespace
  WHERE nspname = ANY($1) AND relkind IN ('r', 'p', 'v', 'm') AND NOT relispartition
    AND NOT EXISTS (SELECT FROM pg_depend
      WHERE classid = 'pg_class'::regclass AND objid = c.oid AND deptype = 'e')
  ORDER BY c.oid`;

export const ENUMS = `
  SELECT t.oid, typarray AS list, nspname AS schema, typname AS name,
    ARRAY(SELECT enumlabel::text FROM pg_enum WHERE enumtypid = t.oid ORDER BY enumsortorder)
      AS members
  FROM pg_type t JOIN pg_namespace n ON n.oid = typnamespace WHERE typtype = 'e'`;

export const COLUMNS = `
  SELECT attrelid AS owner, attname AS name, format_type(atttypid, atttypmod) AS type,
    atttypid AS "typeId", attnotnull AS required,
    pg_get_expr(adbin, adrelid) AS expression, attidentity AS identity, attgenerated AS generated,
    col_description(attrelid, attnum) AS comment,
    (SELECT collname FROM pg_collation WHERE oid = attcollation AND collname <> 'default')
      AS collation,
    (SELECT min(relname::text) FROM pg_depend JOIN pg_class s ON s.oid = objid AND relkind = 'S'
      WHERE refclassid = 'pg_class'::regclass AND refobjid = attrelid AND refobjsubid = attnum
        AND deptype = 'a') AS sequence
  FROM pg_attribute LEFT JOIN pg_attrdef ON adrelid = attrelid AND adnum = attnum
  WHERE attrelid = ANY($1) AND attnum > 0 AND NOT attisdropped ORDER BY attnum`;

export const CONSTRAINTS = `
  SELECT conrelid AS owner, conname AS name, contype AS kind,
    ${namesAt('conrelid', 'conkey')} AS columns,
    pg_get_constraintdef(c.oid) AS definition, condeferrable AS deferrable, condeferred AS deferred,
    nspname AS "parentSchema", relname AS parent,
    ${namesAt('confrelid', 'confkey')} AS "parentColumns",
    confdeltype AS "onDelete", confupdtype AS "onUpdate"
  FROM pg_constraint c LEFT JOIN pg_class p ON p.oid = confrelid
    LEFT JOIN pg_namespace n ON n.oid = relnamespace
  WHERE conrelid = ANY($1) AND conparentid = 0 ORDER BY c.oid`;

export const INDEXES = `
  SELECT indrelid AS owner, relname AS name, indisunique AS unique, amname AS method,
    pg_get_expr(indpred, indrelid) AS where,
    CASE WHEN indexprs IS NULL THEN ${namesAt('indrelid', 'indkey[0:indnkeyatts - 1]')}
      ELSE '{}' END AS columns,
    pg_get_indexdef(indexrelid) AS definition, indexprs IS NULL AND 0 = ALL(indoption) AS plain
  FROM pg_index JOIN pg_class c ON c.oid = indexrelid JOIN pg_am a ON a.oid = relam
  WHERE indrelid = ANY($1) AND NOT EXISTS (
    SELECT FROM pg_constraint WHERE conindid = indexrelid AND contype IN ('p', 'u', 'x'))
  ORDER BY indexrelid`;
