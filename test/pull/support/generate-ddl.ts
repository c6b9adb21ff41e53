import { server } from '../../schema/support/server.js';
import { COLUMN_KINDS, KEY_TYPES, type ColumnKind } from './column-kinds.js';
import { Dice } from './dice.js';

interface Column extends Omit<ColumnKind, 'defaults'> {
  name: string;
  sql: string;
}

interface Table {
  name: string;
  key: Column[];
  options: string;
}

const TABLE_NAMES = ['users', 'Order', 'order_items', 'note', 'notes', 'tblStatus', '2fa codes'];
const ODD_TABLE_NAMES = ['constructor', 'index', 'Größe', '商品', "it's", 'a-b', 'news', 'date'];
const COLUMN_NAMES = ['name', 'Title', 'created_at', 'createdAt', 'order', 'notes', 'note', 'URL'];
const ODD_COLUMN_NAMES = [
  'zip code',
  '1st',
  'constructor',
  '__proto__',
  'class',
  'a`b',
  '价格',
  '%',
];
const COMMENTS = ['Plain', "It''s */ \\\\ `${x}`", 'Two\\nlines'];
const ACTIONS = ['', '', 'CASCADE', 'RESTRICT', 'NO ACTION'];
const TABLE_OPTIONS = ['', '', 'ROW_FORMAT=DYNAMIC', 'STATS_PERSISTENT=1', "COMMENT='A table'"];
const COLLATIONS = ['', '', 'DEFAULT CHARSET=utf8', 'COLLATE=utf8mb4_bin', 'CHARSET=latin1'];

const quote = (name: string): string => `\`${name.replaceAll('`', '``')}\``;
const listOf = (columns: Column[]): string => columns.map(({ name }) => quote(name)).join(', ');

/** A schema as people write one by hand, and the same for the same seed. */
export function generateDdl(seed: number): string {
  const dice = new Dice(seed);
  // Tables that refer to each other by text need the same collation.
  const collation = dice.pick(COLLATIONS);
  const tables: Table[] = [];
  const statements: string[] = [];
  for (const name of dice.shuffled([...TABLE_NAMES, ...ODD_TABLE_NAMES]).slice(0, 5)) {
    const table = { name, key: keyOf(dice), options: `${collation} ${dice.pick(TABLE_OPTIONS)}` };
    tables.push(table);
    statements.push(createTable(table, tables, dice));
  }
  const simple = tables.filter(({ key }) => key.length === 1);
  if (simple.length > 0)
    statements.push(createJunction(dice.pick(simple), dice.pick(simple), dice));
  const { name, key } = dice.pick(tables);
  const security = dice.sometimes(3, 'SQL SECURITY INVOKER');
  statements.push(`CREATE ${security} VIEW overview AS SELECT ${listOf(key)} FROM ${quote(name)}`);
  return statements.join(';\n');
}

function keyOf(dice: Dice): Column[] {
  const names = dice.oneIn(4) ? ['shop', 'No'] : [dice.pick(['id', 'ID', 'code'])];
  return names.map((name) => {
    const type = dice.pick(KEY_TYPES);
    const counts = names.length === 1 && type.includes('int');
    const sql = `${type} NOT NULL ${counts ? 'AUTO_INCREMENT' : ''}`;
    return { name, type, sql, indexed: 'whole' };
  });
}

function createTable(table: Table, parents: Table[], dice: Dice): string {
  const names = dice.shuffled([...COLUMN_NAMES, ...ODD_COLUMN_NAMES]).slice(0, 2 + dice.below(5));
  const own = names.map((name) => columnOf(name, dice));
  const roles = ['owner', 'parent', 'createdBy'].slice(dice.below(4));
  const references = roles.map((role) => referenceOf(table, role, dice.pick(parents), dice));
  const columns = [...table.key, ...own, ...references.flatMap(({ columns }) => columns)];
  const ordered = dice.oneIn(3) ? dice.shuffled(columns) : columns;
  const indexes = [1, 2, 3].flatMap((number) => indexOf(`ix_${number}`, columns, dice));
  const parts = [
    ...ordered.map(({ name, sql }) => `${quote(name)} ${sql}`),
    ...rulesOf(table, dice),
    `PRIMARY KEY (${listOf(table.key)})`,
    ...dice.shuffled([...indexes, ...references.flatMap(({ clauses }) => clauses)]),
  ];
  return `CREATE TABLE ${quote(table.name)} (\n  ${parts.join(',\n  ')}\n) ${table.options}`;
}

function columnOf(name: string, dice: Dice): Column {
  const { type, defaults, indexed } = dice.pick(COLUMN_KINDS);
  const hasDefault = defaults.length > 0 && (dice.oneIn(2) || type === 'timestamp');
  const isRequired = dice.oneIn(2);
  const parts = [
    type,
    isRequired ? 'NOT NULL' : 'NULL',
    hasDefault ? `DEFAULT ${dice.pick(defaults)}` : '',
    isRequired || server.isMysql57 ? '' : dice.sometimes(10, 'INVISIBLE'),
    dice.sometimes(5, `COMMENT '${dice.pick(COMMENTS)}'`),
  ];
  return { name, type, indexed, sql: parts.filter(Boolean).join(' ') };
}

function referenceOf(child: Table, role: string, parent: Table, dice: Dice) {
  const isRequired = dice.oneIn(2);
  const isBare = parent.key.length === 1 && dice.oneIn(3);
  const columns = parent.key.map(({ name, type }): Column => ({
    name: isBare ? role : `${role}_${name}`,
    type,
    sql: `${type} ${isRequired ? 'NOT NULL' : 'NULL'}`,
    indexed: 'whole',
  }));
  const actions = isRequired ? ACTIONS : [...ACTIONS, 'SET NULL'];
  const name = dice.sometimes(2, `CONSTRAINT ${quote(`fk ${child.name} ${role}`)}`);
  const index = dice.pick(['', '', 'KEY', 'UNIQUE KEY']);
  const clauses = [
    `${name} ${foreignKey(columns, parent, actions, dice)}`,
    ...(index ? [`${index} (${listOf(columns)})`] : []),
  ];
  return { columns, clauses };
}

function foreignKey(columns: Column[], parent: Table, actions: string[], dice: Dice): string {
  const rules = ['ON DELETE', 'ON UPDATE'].map((event) => {
    const action = dice.pick(actions);
    return action && `${event} ${action}`;
  });
  const target = `${quote(parent.name)} (${listOf(parent.key)})`;
  return `FOREIGN KEY (${listOf(columns)}) REFERENCES ${target} ${rules.join(' ')}`;
}

function indexOf(name: string, columns: Column[], dice: Dice): string[] {
  const usable = columns.filter(({ indexed }) => indexed !== 'never');
  const chosen = dice.shuffled(usable).slice(0, dice.below(3));
  const [first] = chosen;
  if (!first) return [];
  const isText = /text|varchar\(\d+\)$/.test(first.type) && first.indexed !== 'whole';
  if (isText && dice.oneIn(3)) return [`FULLTEXT KEY ${name} (${quote(first.name)})`];

  const parts = chosen.map(({ name: column, indexed }) => {
    const isCut = indexed === 'prefix' || (indexed === 'either' && dice.oneIn(2));
    return quote(column) + (isCut ? '(10)' : '') + dice.sometimes(6, ' DESC');
  });
  const unique = dice.sometimes(3, 'UNIQUE');
  const options = [dice.sometimes(8, 'USING BTREE'), dice.sometimes(8, "COMMENT 'For lists'")];
  return [`${unique} KEY ${dice.sometimes(2, name)} (${parts.join(', ')}) ${options.join(' ')}`];
}

/** A computed column, checks and special indexes, all on a column of their own. */
function rulesOf({ name }: Table, dice: Dice): string[] {
  const enforcement = server.isMysql8 ? dice.sometimes(3, 'NOT ENFORCED') : '';
  const hidden = server.isMariaDb ? 'IGNORED' : 'INVISIBLE';
  const rules = [
    `doubled bigint AS (qty * 2) ${dice.pick(['STORED', 'VIRTUAL'])}`,
    "label varchar(30) AS (concat('it''s ', qty))",
    `CONSTRAINT ${quote(`${name} z`)} CHECK (qty > 0) ${enforcement}`,
    'CHECK (qty <> 13)',
    'stock int CHECK (stock >= 0)',
    ...(server.isMysql57 ? [] : [`KEY unused (qty) ${hidden}`]),
    ...(server.isMysql8 ? ['KEY computed ((qty + 1) DESC, qty)'] : []),
  ];
  return ['qty int', ...rules.filter(() => dice.oneIn(4))];
}

function createJunction(left: Table, right: Table, dice: Dice): string {
  const sides = [left, right].map((table, side) => {
    const name = side === 0 ? 'from_id' : 'to_id';
    const columns = table.key.map((column) => ({
      ...column,
      name,
      sql: `${column.type} NOT NULL`,
    }));
    return { columns, key: foreignKey(columns, table, ACTIONS, dice) };
  });
  const columns = sides.flatMap((side) => side.columns);
  const parts = [
    ...columns.map(({ name, sql }) => `${name} ${sql}`),
    ...(dice.oneIn(4) ? ['since date'] : []),
    `PRIMARY KEY (${listOf(dice.shuffled(columns))})`,
    ...sides.map(({ key }) => key),
  ];
  return `CREATE TABLE links (${parts.join(', ')}) ${left.options}`;
}
