import type { Impact } from './plan.js';

const ALGORITHMS: Record<Impact['algorithm'], string> = {
  instant: 'instant',
  inplace: 'in place',
  copy: 'copy',
  unknown: 'unknown',
};
const BLOCKS: Record<Impact['blocks'], string> = {
  nothing: 'nobody waits',
  writes: 'writers wait',
  all: 'readers and writers wait',
};
const UNITS = ['kB', 'MB', 'GB', 'TB'];

/** As in `copy, writers wait; 200,000 rows, 12 MB`. */
export function describeImpact({ algorithm, blocks, rows, bytes }: Impact): string {
  const hasWaiting = algorithm !== 'unknown' && !(algorithm === 'instant' && blocks === 'nothing');
  const cost = hasWaiting ? `${ALGORITHMS[algorithm]}, ${BLOCKS[blocks]}` : ALGORITHMS[algorithm];
  if (rows === 0) return cost;
  return `${cost}; ${rows.toLocaleString('en')} ${rows === 1 ? 'row' : 'rows'}, ${sizeOf(bytes)}`;
}

function sizeOf(bytes: number): string {
  const power = Math.max(
    0,
    UNITS.findLastIndex((_unit, index) => bytes >= 1000 ** (index + 1)),
  );
  const amount = bytes / 1000 ** (power + 1);
  return `${amount.toLocaleString('en', { maximumSignificantDigits: 2 })} ${UNITS[power]}`;
}
