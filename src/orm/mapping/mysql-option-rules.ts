import { BundleError } from '../../support/bundle-error.js';
import { suggest } from '../../support/suggest.js';
import type {
  MysqlCheckOptions,
  MysqlColumnOptions,
  MysqlForeignKeyOptions,
  MysqlIndexOptions,
  MysqlKeyOptions,
  MysqlTableOptions,
  MysqlViewOptions,
} from './mysql-options.js';

// Entities are loaded without a type check, so a misspelt option would be passed over in silence.

/** Gives what is wrong with the value at `path`, if anything. */
type Rule = (value: unknown, path: string) => string | undefined;
type Rules<Options> = Record<keyof Options, Rule>;

function expecting(wanted: string, test: (value: unknown) => boolean): Rule {
  return (value, path) => (test(value) ? undefined : `${path} must be ${wanted}.`);
}

function oneOf(...choices: string[]): Rule {
  return expecting(`one of ${choices.join(', ')}`, (value) => choices.includes(String(value)));
}

function listOf(rule: Rule): Rule {
  return (value, path) => {
    if (!Array.isArray(value)) return `${path} must be a list.`;
    return value.map((item, position) => rule(item, `${path}[${position}]`)).find(Boolean);
  };
}

function isObject(value: unknown): value is Record<string, unknown> {
  return typeof value === 'object' && value !== null && !Array.isArray(value);
}

function recordOf(ruleFor: (key: string) => Rule): Rule {
  return (value, path) => {
    if (!isObject(value)) return `${path} must be an object.`;
    const entries = Object.entries(value).filter(([, item]) => item !== undefined);
    return entries.map(([key, item]) => ruleFor(key)(item, `${path}.${key}`)).find(Boolean);
  };
}

function shape(rules: Record<string, Rule>, ...required: string[]): Rule {
  const known = new Map(Object.entries(rules));
  const unknown = (key: string): Rule => {
    return (_value, path) => `${path} is not an option.${suggest(key, [...known.keys()])}`;
  };
  const checkEntries = recordOf((key) => known.get(key) ?? unknown(key));
  return (value, path) => {
    const missing = required.find((key) => isObject(value) && value[key] === undefined);
    return checkEntries(value, path) ?? (missing && `${path} needs "${missing}".`);
  };
}

const flag = expecting('true or false', (value) => typeof value === 'boolean');
const text = expecting('a string', (value) => typeof value === 'string');
const word = expecting('a plain name', (value) => typeof value === 'string' && /^\w+$/.test(value));
const count = expecting('a whole number from 1 up', (value) => {
  return Number.isInteger(value) && Number(value) > 0;
});
const setting = expecting('a string or a number', (value) => {
  return typeof value === 'string' || Number.isFinite(value);
});
const settingName: Rule = (_value, path) => `${path} is not the name of a table option.`;
const action = oneOf('NO ACTION', 'RESTRICT', 'CASCADE', 'SET NULL');

const columnPart = shape({ column: text, length: count, descending: flag }, 'column');
const expressionPart = shape({ expression: text, descending: flag });
const keyPart: Rule = (value, path) => {
  if (typeof value === 'string') return undefined;
  const isExpression = isObject(value) && value.expression !== undefined;
  return (isExpression ? expressionPart : columnPart)(value, path);
};

const COLUMN: Rules<MysqlColumnOptions> = {
  displayWidth: count,
  zerofill: flag,
  invisible: flag,
  compressed: flag,
  check: text,
  type: text,
  attributes: text,
};
const KEY: Rules<MysqlKeyOptions> = {
  parts: listOf(keyPart),
  comment: text,
  using: oneOf('BTREE', 'HASH', 'RTREE'),
  attributes: text,
};
const INDEX: Rules<MysqlIndexOptions> = {
  ...KEY,
  name: text,
  unique: flag,
  kind: oneOf('fulltext', 'spatial', 'vector'),
  parser: word,
  invisible: flag,
};
const CHECK: Rules<MysqlCheckOptions> = { name: text, expression: text, enforced: flag };
const FOREIGN_KEY: Rules<MysqlForeignKeyOptions> = {
  name: text,
  columns: listOf(text),
  referencedTable: text,
  referencedColumns: listOf(text),
  onDelete: action,
  onUpdate: action,
};
const TABLE: Rules<MysqlTableOptions> = {
  charset: word,
  collation: word,
  rowFormat: oneOf('DEFAULT', 'DYNAMIC', 'COMPACT', 'REDUNDANT', 'COMPRESSED', 'FIXED', 'PAGE'),
  options: recordOf((name) => (/^\w+( DIRECTORY)?$/i.test(name) ? setting : settingName)),
  engine: word,
  comment: text,
  partitionBy: text,
  systemVersioning: flag,
  primaryKey: (value, path) => (value === false ? undefined : shape(KEY)(value, path)),
  columns: recordOf(() => shape(COLUMN)),
  indexes: listOf(shape(INDEX, 'name')),
  checks: listOf(shape(CHECK, 'name')),
  foreignKeys: listOf(
    shape(FOREIGN_KEY, 'name', 'columns', 'referencedTable', 'referencedColumns'),
  ),
  automaticIndexes: flag,
  columnOrder: listOf(text),
  indexOrder: listOf(text),
  checkOrder: listOf(text),
};
const VIEW: Rules<MysqlViewOptions> = {
  algorithm: oneOf('UNDEFINED', 'MERGE', 'TEMPTABLE'),
  security: oneOf('DEFINER', 'INVOKER'),
};

function checker(rules: Record<string, Rule>): (caller: string, options: unknown) => void {
  return (caller, options) => {
    const problem = shape(rules)(options, 'options');
    if (problem) throw new BundleError('ARGUMENT_INVALID', `${caller}(): ${problem}`);
  };
}

export const checkTableOptions = checker(TABLE);
export const checkColumnOptions = checker(COLUMN);
export const checkViewOptions = checker(VIEW);
