import { blocked, lossy, type Conversion, type Fault } from '../../model/dialect.js';
import type { Column } from '../../model/schema.js';
import { singleQuote } from '../../model/sql-text.js';

type Affinity = 'integer' | 'text' | 'blob' | 'real' | 'numeric';

/** The rules of "Datatypes In SQLite", section 3.1. */
function affinityOf(type: string): Affinity {
  if (type.includes('int')) return 'integer';
  if (/char|clob|text/.test(type)) return 'text';
  if (type === '' || type.includes('blob')) return 'blob';
  return /real|floa|doub/.test(type) ? 'real' : 'numeric';
}

/**
 * SQLite enforces no length or precision. It changes a value only when its column's affinity
 * changes.
 */
export function convert(from: Column, to: Column, value: string): Conversion {
  const affinity = affinityOf(to.type);
  const isRetyped = affinity !== affinityOf(from.type);
  const faults = isRetyped ? affinityFaults(affinity, to.type, value) : [];
  const { members } = to;
  if (members && !from.members?.every((member) => members.includes(member))) {
    faults.push(
      blocked(
        `holds values other than ${members.join(', ')}`,
        `CAST(${value} AS TEXT) NOT IN (${members.map(singleQuote).join(', ')})`,
      ),
    );
  }
  if (!isRetyped && from.collation === to.collation) return { faults };
  return {
    faults,
    value: `${isRetyped ? stored(affinity, value) : value} COLLATE ${to.collation ?? 'BINARY'}`,
  };
}

/**
 * The comparison applies the cast's affinity to the other side, which turns only well-formed text
 * into a number.
 */
function isNumber(value: string): string {
  return `CAST(${value} AS NUMERIC) = ${value}`;
}

function stored(affinity: Affinity, value: string): string {
  if (affinity === 'blob') return value;
  const condition = affinity === 'text' ? `typeof(${value}) <> 'blob'` : isNumber(value);
  const type = affinity === 'integer' ? 'NUMERIC' : affinity.toUpperCase();
  return `CASE WHEN ${condition} THEN CAST(${value} AS ${type}) ELSE ${value} END`;
}

function affinityFaults(affinity: Affinity, label: string, value: string): Fault[] {
  if (affinity === 'blob') return [];
  const is = (kind: string): string => `typeof(${value}) = '${kind}'`;
  const rounds = `holds numbers that ${label} would round`;
  if (affinity === 'text')
    return [lossy(rounds, `${is('real')} AND CAST(CAST(${value} AS TEXT) AS REAL) <> ${value}`)];

  const number = `CAST(${value} AS NUMERIC)`;
  const faults = [
    lossy(
      `holds values that ${label} would write differently`,
      `${is('text')} AND ${isNumber(value)} AND CAST(${number} AS TEXT) <> ${value}`,
    ),
  ];
  if (affinity === 'real')
    faults.push(
      lossy(rounds, `typeof(${number}) = 'integer' AND CAST(${value} AS REAL) <> ${number}`),
    );
  // SQLite would keep the rest as they are, but TypeORM would read them as the column's type.
  if (affinity === 'integer')
    faults.push(
      lossy(
        rounds,
        `${isNumber(value)} AND ${number} <> CAST(${number} AS INTEGER)`,
        `ROUND(${value})`,
      ),
    );
  if (affinity !== 'numeric' || /^(dec|numeric|bool)/.test(label))
    faults.push(blocked('holds values that are not numbers', `NOT (${isNumber(value)})`));
  return faults;
}
