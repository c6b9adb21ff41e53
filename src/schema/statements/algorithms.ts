import type { Impact } from '../model/plan.js';
import { Cursor } from './cursor.js';
import type { Definition } from './definition.js';
import { textOf } from './tokens.js';

export type Cost = Pick<Impact, 'algorithm' | 'blocks'>;

/**
 * One way in which a server can alter a table. Asked for one, it refuses rather than use another.
 */
export interface Method extends Cost {
  demands: { ALGORITHM: string; LOCK?: string };
}

export const INSTANT: Cost = { algorithm: 'instant', blocks: 'nothing' };
export const UNKNOWN: Cost = { algorithm: 'unknown', blocks: 'all' };
/** What is left when the server refuses every method. */
export const LAST_RESORT: Cost = { algorithm: 'copy', blocks: 'all' };

/** The gentlest first. MariaDB takes INPLACE to mean "or better", and can copy without a lock. */
const METHODS: Method[] = [
  { ...INSTANT, demands: { ALGORITHM: 'INSTANT' } },
  { algorithm: 'inplace', blocks: 'nothing', demands: { ALGORITHM: 'INPLACE', LOCK: 'NONE' } },
  { algorithm: 'inplace', blocks: 'writes', demands: { ALGORITHM: 'INPLACE', LOCK: 'SHARED' } },
  { algorithm: 'inplace', blocks: 'all', demands: { ALGORITHM: 'INPLACE', LOCK: 'EXCLUSIVE' } },
  { algorithm: 'copy', blocks: 'nothing', demands: { ALGORITHM: 'COPY', LOCK: 'NONE' } },
  { algorithm: 'copy', blocks: 'writes', demands: { ALGORITHM: 'COPY', LOCK: 'SHARED' } },
];

/** The algorithm is unknown, does not suit the change, or has been used up on this table. */
export const METHOD_REFUSED = [1800, 1845, 1846, 4092];

export function altersTable({ verb }: Definition): boolean {
  return verb === 'alter-table' || verb === 'create-index' || verb === 'drop-index';
}

/** Those that agree with what the statement itself demands. */
export function methodsFor(definition: Definition): Method[] {
  const algorithm = demandOf(definition, 'ALGORITHM')?.replace('NOCOPY', 'INPLACE');
  const lock = demandOf(definition, 'LOCK');
  return METHODS.filter(({ demands }) => {
    const suitsLock = !lock || lock === (demands.LOCK ?? 'NONE');
    return suitsLock && (!algorithm || algorithm === demands.ALGORITHM);
  });
}

export function withMethod(definition: Definition, { demands }: Method): string {
  const { verb, tokens, body } = definition;
  const clauses = Object.entries(demands).map(([name, value]) => `${name}=${value}`);
  if (verb !== 'alter-table') return [textOf(tokens), ...clauses].join(' ');
  const separator = tokens[body] && tokens[body].key !== 'PARTITION' ? ',' : '';
  const [head, rest] = [textOf(tokens.slice(0, body)), textOf(tokens.slice(body))];
  return `${head} ${clauses.join(', ')}${separator} ${rest}`;
}

function demandOf({ tokens, body }: Definition, keyword: string): string | undefined {
  const cursor = new Cursor(tokens, body);
  while (cursor.takeThrough(keyword)) {
    cursor.take('=');
    if (/^(INSTANT|NOCOPY|INPLACE|COPY|NONE|SHARED|EXCLUSIVE)$/.test(cursor.key ?? ''))
      return cursor.key;
  }
  return undefined;
}

const ALGORITHMS: Cost['algorithm'][] = ['instant', 'inplace', 'copy', 'unknown'];
const BLOCKS: Cost['blocks'][] = ['nothing', 'writes', 'all'];

export function worstOf(costs: Cost[]): Cost {
  const algorithm = ALGORITHMS.findLast((each) => costs.some((cost) => cost.algorithm === each));
  const blocks = BLOCKS.findLast((each) => costs.some((cost) => cost.blocks === each));
  return { algorithm: algorithm ?? 'instant', blocks: blocks ?? 'nothing' };
}
