import { messageOf } from '../../support/bundle-error.js';
import { selectRows } from '../check/column-checks.js';
import { presentRows } from '../check/future-rows.js';
import type { DataCheck } from '../model/plan.js';
import { CannotRehearse } from '../rehearse/containment.js';
import type { Size } from '../rehearse/table-sizes.js';
import { INSTANT, type Cost } from '../statements/algorithms.js';
import { hasErrorNumber } from '../statements/server-errors.js';
import { textOf } from '../statements/tokens.js';
import { rejected, unjudged, type Judgement, type Manner } from './judgement.js';
import { objectionTo } from './parse-only.js';
import type { Review } from './review.js';
import { noteRowChange, type RowChange } from './row-changes.js';
import type { Tables } from './tables.js';
import type { TrackedTable } from './tracked-table.js';

const UNKNOWN_COLUMN = 1054;
const WRONG_NUMBER_OF_VALUES = 1136;
const NO_SUCH_TABLE = 1146;

/** A statement holds the rows that it writes or copies until its transaction ends. */
const HOLDS_ROWS: Cost = { algorithm: 'inplace', blocks: 'writes' };

/** It is never run. The statements after it are judged in the knowledge that it was not. */
export async function judgeRowChange(
  review: Review,
  change: RowChange,
  manner: Manner,
): Promise<Judgement> {
  const { tables } = review;
  const touched: TrackedTable[] = [];
  for (const name of [...change.targets, ...change.sources]) touched.push(await tables.get(name));
  const [table] = touched;
  if (!table) throw new Error('A change of rows has a table.');

  const objection = await findWrongNames(tables, change, touched);
  if (objection) return objection;
  const onlyAdds = change.verb === 'insert' && change.sources.length === 0;
  const sizes: Size[] = [];
  for (const each of touched) sizes.push(await review.sizeOf(each));
  const largest = sizes.reduce((most, size) => (size.rows > most.rows ? size : most));
  const impact = { ...(onlyAdds ? INSTANT : HOLDS_ROWS), ...largest };
  const about = { table: tables.labelOf(table), impact };
  if (manner.isGenerated && isPlanned(change))
    return { ...about, ...(await judgePlanned(review, table, change, manner)) };
  await noteRowChange(tables, change);
  return { ...about, ...unjudged('It changes rows, and only its author knows whether rightly') };
}

/** Only in a scratch database do the statement's own names lead to the scratch tables. */
async function findWrongNames(
  { scratch, doubt }: Tables,
  { tokens, targets, sources }: RowChange,
  touched: TrackedTable[],
): Promise<Judgement | undefined> {
  const names = [...targets, ...sources];
  const isUnsure = doubt !== undefined || touched.some(({ isLost }) => isLost);
  if (isUnsure || scratch.place.prefix || names.some(({ database }) => database)) return undefined;
  try {
    for (const { place } of touched) await scratch.copier.copy(place);
  } catch (error) {
    // The statement counts as unjudged in any case.
    if (error instanceof CannotRehearse) return undefined;
    throw error;
  }
  const error = await objectionTo(scratch.runner, textOf(tokens));
  const reason = scratch.translator.restore(messageOf(error));
  const lacksTable =
    hasErrorNumber(error, NO_SUCH_TABLE) && names.some(({ name }) => reason.includes(`.${name}'`));
  const isWrong = lacksTable || hasErrorNumber(error, UNKNOWN_COLUMN, WRONG_NUMBER_OF_VALUES);
  return isWrong ? rejected(reason, error) : undefined;
}

/** The planner's only updates fill a new column, or make values fit before a narrowing. */
function isPlanned({ verb, tokens, sources, condition }: RowChange): boolean {
  return (
    verb === 'update' && tokens[1]?.key === 'IGNORE' && sources.length === 1 && condition.length > 0
  );
}

async function judgePlanned(
  { tables, examiner }: Review,
  table: TrackedTable,
  { assignments: [assignment], condition }: RowChange,
  manner: Manner,
): Promise<Judgement> {
  const structure = table.origin && (await tables.structureOf(table));
  if (!structure || !assignment) return { concerns: [] };
  const { column, value } = assignment;
  const { dialect } = examiner;
  const where = textOf(condition);
  const rows = presentRows(structure.name, structure.primaryKey.columns, dialect);
  const check: DataCheck = {
    risk: 'destructive',
    table: structure.name,
    problem: `${structure.name}.${column} holds values that would be altered`,
    sql: selectRows(rows, `${dialect.quote(column)} IS NOT NULL AND (${where})`),
  };
  examiner.show(table, structure);
  const concerns = await examiner.ask([{ check, effect: 'change' }], manner);
  const trace = table.traceOf(column);
  trace.value = `IF(${table.inRealTerms(where)}, ${table.inRealTerms(textOf(value))}, ${trace.value})`;
  return { concerns };
}
