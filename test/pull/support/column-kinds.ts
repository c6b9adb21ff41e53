import { server } from '../../schema/support/server.js';

export interface ColumnKind {
  type: string;
  defaults: string[];
  /** How an index can hold it: whole, whole or by a prefix, only by a prefix, or not at all. */
  indexed: 'whole' | 'either' | 'prefix' | 'never';
}

const { isMariaDb, isMysql57 } = server;

function kinds(
  indexed: ColumnKind['indexed'],
  types: string[],
  ...defaults: string[]
): ColumnKind[] {
  return types.map((type) => ({ type, defaults, indexed }));
}

const INTEGERS = ['int', 'int(11)', 'int(4)', 'integer unsigned', 'int(5) zerofill', 'bigint(20)'];
const SMALL = [
  'tinyint',
  'tinyint(1)',
  'boolean',
  'tinyint(1) unsigned',
  'smallint',
  'mediumint(8)',
];
const TEXTS = ['varchar(40)', 'varchar(180)', 'char(20)', 'varchar(30) binary', 'nvarchar(25)'];
const COLLATED = ['varchar(40) CHARACTER SET latin1', 'varchar(40) COLLATE utf8mb4_unicode_ci'];
const WORDS = ["''", "'x'", "'it''s'", "'a\\\\b'", "'é?'", "'NULL'", "'0'", "'${x}`'"];
const unlessOld = (sql: string): string[] => (isMysql57 ? [] : [sql]);

/** Columns as people write them, with the defaults that suit each. */
export const COLUMN_KINDS: ColumnKind[] = [
  ...kinds('whole', INTEGERS, '0', "'7'", ...unlessOld('(1 + 2)')),
  ...kinds('whole', SMALL, '0', 'TRUE', '5'),
  ...kinds('whole', ['bigint unsigned'], '18446744073709551615'),
  ...kinds('whole', ['decimal(10,2)', 'numeric(6,3)', 'decimal', 'decimal(12)'], '0', '-1', "'4'"),
  ...kinds(
    'whole',
    ['float', 'double', 'real', 'float(7,2)', 'double unsigned'],
    '0',
    '1.5',
    '1e3',
  ),
  ...kinds('whole', ['bit', 'bit(8)'], "b'1'", '0'),
  ...kinds('whole', ['year'], '2020'),
  ...kinds('whole', ['date'], "'2020-02-29'", ...unlessOld('(CURRENT_DATE)')),
  ...kinds('whole', ['time', 'time(3)'], "'12:30'"),
  ...kinds('whole', ['datetime'], 'NOW()', "'2020-01-01'", 'NOW() ON UPDATE CURRENT_TIMESTAMP'),
  ...kinds('whole', ['datetime(6)'], 'NOW(6)', 'NOW(6) ON UPDATE NOW(6)'),
  ...kinds('whole', ['timestamp'], 'CURRENT_TIMESTAMP', "'2001-02-03 04:05:06'"),
  ...kinds('whole', ["enum('new','it''s','a,b','')", "enum('1','0','new')"], "'new'"),
  ...kinds('whole', ["set('read','write','x y')"], "''", "'read,write'"),
  ...kinds('whole', ['char(1)', 'char(2) CHARACTER SET ascii'], "'Y'"),
  ...kinds('either', [...TEXTS, ...COLLATED], ...WORDS),
  ...kinds('either', ['varbinary(32)', 'binary(16)'], "''", "'ab'", "X'00ff'"),
  ...kinds('prefix', ['text', 'tinytext', 'longtext', 'blob', 'mediumblob'], ...unlessOld("('a')")),
  ...kinds('never', ['json'], ...unlessOld('(\'{"a": "?"}\')'), ...unlessOld('(JSON_ARRAY())')),
  ...kinds('never', ['point', 'geometry', 'multipolygon']),
  ...kinds('whole', isMariaDb ? ['uuid', 'inet6'] : []),
];

export const KEY_TYPES = [
  'int',
  'int unsigned',
  'bigint',
  'int(10) unsigned',
  'char(8)',
  'varchar(36)',
  'binary(16)',
];
