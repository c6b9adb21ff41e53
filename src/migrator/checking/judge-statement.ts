import { messageOf } from '../../support/bundle-error.js';
import { isRecorded } from '../../schema/apply/ensure-metadata-table.js';
import { INSTANT } from '../../schema/statements/algorithms.js';
import { judgeRowChange } from '../../schema/review/judge-row-change.js';
import { rejected, unjudged, type Judgement } from '../../schema/review/judgement.js';
import { syntaxErrorIn } from '../../schema/review/parse-only.js';
import type { Review } from '../../schema/review/review.js';
import { readRowChange } from '../../schema/review/row-changes.js';
import { Cursor, type TableName } from '../../schema/statements/cursor.js';
import {
  definitionOf,
  readDefinition,
  type Definition,
} from '../../schema/statements/definition.js';
import { isAnswer } from '../../schema/statements/server-errors.js';
import { hasWords, textOf, type Token } from '../../schema/statements/tokens.js';
import { isIllFormedKey, withMatchingCollations } from '../running/key-collations.js';
import type { StatementKind } from '../running/statements.js';
import type { Session } from '../session.js';
import { isMetadata } from './answer-read.js';
import type { SessionMirror } from './session-mirror.js';

export interface Stage {
  /** Read-only, on the real database. */
  session: Session;
  review: Review;
  mirror: SessionMirror;
}

/** Statements that leave the tables and their rows as they are. */
const DEFINES_CODE =
  /^(CREATE|ALTER|DROP) .*\b(TRIGGER|PROCEDURE|FUNCTION|EVENT|USER|ROLE)\b|^(GRANT|REVOKE)\b/;
const MAINTAINS = /^(ANALYZE|CHECK|CHECKSUM|OPTIMIZE|FLUSH)\b/;

/** For any statement but a query. Nothing for one that is not worth a mention. */
export async function judgeStatement(
  stage: Stage,
  tokens: Token[],
  kind: StatementKind,
): Promise<Judgement | undefined> {
  const { session, review, mirror } = stage;
  const sql = textOf(tokens);
  if (mirror.misreads(sql))
    return loseTrack(review, 'It has a backslash under NO_BACKSLASH_ESCAPES');
  const definition = definitionOf(tokens);
  if (definition) return judgeDefinition(stage, definition);

  const error = await syntaxErrorIn(session.store.runner, sql);
  if (error) return rejected(messageOf(error), error);
  const change = readRowChange(tokens);
  if (change?.targets.every((target) => isMetadata(session, target)))
    return judgeBookkeeping(stage, change.targets);
  if (change) return judgeRowChange(review, change, mirror.manner);
  if (kind === 'session' || kind === 'lock') return judgeSetting(stage, tokens);
  return judgeOther(stage, new Cursor(tokens));
}

async function judgeDefinition(
  { review, mirror }: Stage,
  definition: Definition,
): Promise<Judgement> {
  const judgement = await review.judge(definition, mirror.manner);
  if (!mirror.manner.isGenerated || !isIllFormedKey(judgement.rejection)) return judgement;
  const { scratch } = review.tables;
  const adapted = await withMatchingCollations(scratch.runner, definition, (table) =>
    scratch.translator.pathOf(scratch.locate(table)),
  );
  const second = adapted && readDefinition(adapted, scratch.syntax);
  if (!second) return judgement;
  return Object.assign(await review.judge(second, mirror.manner), { sentAs: adapted });
}

/** TypeORM names its author's database here, and makes the table only for entities that need it. */
async function judgeBookkeeping(
  { session, review }: Stage,
  targets: TableName[],
): Promise<Judgement> {
  const { scratch, names, doubt } = review.tables;
  const willBeMade = session.runner.dataSource.entityMetadatas.some(isRecorded);
  for (const table of targets.map((target) => scratch.locate(target))) {
    const mayBeNew = willBeMade || doubt !== undefined || names.includes(table.name.toLowerCase());
    const exists = mayBeNew
      ? scratch.catalog.hasDatabase(table.database)
      : scratch.catalog.typeOf(table);
    if (!(await exists)) return rejected(`Table '${table.database}.${table.name}' doesn't exist`);
  }
  return { concerns: [], impact: { ...INSTANT, rows: 0, bytes: 0 } };
}

async function judgeSetting(
  { review, mirror }: Stage,
  tokens: Token[],
): Promise<Judgement | undefined> {
  const cursor = new Cursor(tokens);
  if (cursor.take('LOCK'))
    return unjudged('It locks tables, and others wait until it unlocks them');
  if (cursor.take('CREATE', 'DROP')) {
    cursor.takeThrough('TABLE');
    cursor.take('IF EXISTS', 'IF NOT EXISTS');
    const table = cursor.takeTable();
    if (table) (await review.tables.get(table)).isLost = true;
    if (hasWords(tokens, 'SELECT')) review.tables.doubt ??= 'an earlier statement copies rows';
    return unjudged('Temporary tables are not rehearsed');
  }
  if (!cursor.take('SET')) return undefined;
  try {
    return (await mirror.follow(tokens)) ? undefined : unjudged('This setting is not rehearsed');
  } catch (error) {
    if (!isAnswer(error)) throw error;
    return unjudged(`This setting could not be rehearsed: ${messageOf(error)}`);
  }
}

async function judgeOther({ review }: Stage, cursor: Cursor): Promise<Judgement> {
  const opening = cursor.rest
    .slice(0, 12)
    .map(({ key }) => key)
    .join(' ');
  review.tables.hasNewFunctions ||= /^CREATE .*\bFUNCTION\b/.test(opening);
  if (DEFINES_CODE.test(opening)) return unjudged('Stored code and accounts are not rehearsed');
  if (MAINTAINS.test(opening)) return unjudged('The upkeep of tables is not rehearsed');
  if (!cursor.take('DROP DATABASE', 'DROP SCHEMA'))
    return loseTrack(review, 'What it does cannot be told from its text');
  cursor.take('IF EXISTS');
  const name = cursor.takeName() ?? '';
  const judgement = loseTrack(review, 'Databases are not dropped in a rehearsal');
  if (!(await review.tables.scratch.catalog.hasDatabase(name))) return judgement;
  const message = `It drops the database ${name} with all that it holds`;
  return { concerns: [{ verdict: 'loses-data', message, effect: 'drop' }] };
}

function loseTrack({ tables }: Review, message: string): Judgement {
  tables.doubt ??= 'an earlier statement could not be followed';
  return unjudged(message);
}
