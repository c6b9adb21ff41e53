import type { QueryRunner } from 'typeorm';
import { isMysqlFamily, platformOf } from '../../orm/sql/platform.js';
import { causesOf, messageOf } from '../../support/bundle-error.js';
import { SchemaRefusedError } from '../model/errors.js';
import { BREAKS_CHECK, UNCOMPUTABLE, type DataCheck, type Finding } from '../model/plan.js';

const KEYS_SHOWN = 5;
const LONGEST_KEY = 40;
/**
 * Errors about a value that MySQL gives no class: a mix of collations (1267, 1270, 1271), text that
 * is not what it should be (1300, 1525) or cannot be converted (3854, 3988), and a regular
 * expression that runs too long (3698, 3699). MariaDB shares those below 1900, and has no others.
 */
const UNCLASSED_ERRORS = new Set<unknown>([1267, 1270, 1271, 1300, 1525, 3698, 3699, 3854, 3988]);

/** Warnings that a value is out of range, cut, or not the number or date that it should be. */
const BAD_VALUE = new Set([1264, 1265, 1292, 1300, 1366, 1411, 1441, 3155, 3156]);

/** Puts the checks to the rows, changing nothing, and gives those that found any. */
export async function runChecks(
  runner: QueryRunner,
  checks: readonly DataCheck[],
): Promise<Finding[]> {
  const findings: Finding[] = [];
  for (const check of checks) {
    const finding = await runCheck(runner, check);
    if (finding) findings.push(finding);
    // PostgreSQL answers nothing more in a transaction that has seen an error.
    if (finding?.error && runner.isTransactionActive) break;
  }
  return findings;
}

/**
 * Runs the checks and throws a `SchemaRefusedError`, having changed nothing, unless the change may
 * go ahead. With consent to lose data, it makes the offending rows fit where the server would not.
 */
export async function enforceChecks(
  runner: QueryRunner,
  checks: readonly DataCheck[],
  options: { allowDataLoss?: boolean } = {},
): Promise<Finding[]> {
  const findings = await runChecks(runner, checks);
  if (findings.some(isBlocking) || (findings.length > 0 && !options.allowDataLoss))
    throw refusalOf(findings);
  for (const statement of repairsOf(findings)) await runner.query(statement);
  return findings;
}

export function refusalOf(findings: Finding[]): SchemaRefusedError {
  return new SchemaRefusedError({
    blocked: findings.some(isBlocking),
    findings,
    reasons: findings.map(describeFinding),
  });
}

export function repairsOf(findings: readonly Finding[]): string[] {
  return findings.flatMap(({ check }) => check.repair ?? []);
}

export function isBlocking(finding: Finding): boolean {
  return finding.check.risk === 'blocked' || finding.error !== undefined;
}

export function describeFinding({ check, rows, keys, error }: Finding): string {
  if (error !== undefined) return `The server could not tell whether ${check.problem}: ${error}`;
  if (rows === 0) return check.problem;
  const shown = rows > keys.length ? [...keys, '…'] : keys;
  const sample = keys.length === 0 ? '' : ` (${shown.join('; ')})`;
  return `${check.problem}: ${rows.toLocaleString('en')} ${rows === 1 ? 'row' : 'rows'}${sample}`;
}

async function runCheck(runner: QueryRunner, check: DataCheck): Promise<Finding | undefined> {
  try {
    const sample: Record<string, unknown>[] = await runner.query(
      `${check.sql} LIMIT ${KEYS_SHOWN + 1}`,
    );
    if (sample.length === 0) return await findWarning(runner, check);
    const keys = sample.slice(0, KEYS_SHOWN).map(describeKey).filter(Boolean);
    if (sample.length <= KEYS_SHOWN) return { check, rows: sample.length, keys };
    const [{ total }] = await runner.query(
      `SELECT COUNT(*) AS total FROM (${check.sql}) AS offending`,
    );
    return { check, rows: Number(total), keys };
  } catch (error) {
    if (!isAboutTheQuestion(error)) throw error;
    return { check, rows: 0, keys: [], error: messageOf(error) };
  }
}

/**
 * Where MySQL's query only warns of a value in an entity's expression, its ALTER fails. The
 * server's text is left out, since it quotes the value.
 */
async function findWarning(runner: QueryRunner, check: DataCheck): Promise<Finding | undefined> {
  const computes = [UNCOMPUTABLE, BREAKS_CHECK].some((words) => check.problem.includes(words));
  if (!computes || !isMysqlFamily(platformOf(runner.dataSource))) return undefined;
  const warnings: { Level: string; Code: unknown }[] = await runner.query('SHOW WARNINGS');
  const isBad = warnings.some(({ Level, Code }) => Level !== 'Note' && BAD_VALUE.has(Number(Code)));
  return isBad ? { check, rows: 0, keys: [] } : undefined;
}

/**
 * A bad value (SQLSTATE class 22) or a bad name or cast (class 42), as opposed to a lost connection
 * or a timeout.
 */
function isAboutTheQuestion(error: unknown): boolean {
  return causesOf(error).some(
    ({ sqlState, code, errno }) =>
      UNCLASSED_ERRORS.has(errno) || /^(22|42)\w{3}$|^SQLITE_ERROR$/.test(String(sqlState ?? code)),
  );
}

function describeKey(row: Record<string, unknown>): string {
  return Object.entries(row)
    .filter(([name]) => name !== 'no_key')
    .map(([name, value]) => `${name.replace(/^key:/, '')} ${describeValue(value)}`)
    .join(', ');
}

function describeValue(value: unknown): string {
  if (value instanceof Uint8Array)
    return `0x${Buffer.from(value).toString('hex').slice(0, LONGEST_KEY)}`;
  const text = value instanceof Date ? String(value.toJSON()) : String(value);
  const short = text.length > LONGEST_KEY ? `${text.slice(0, LONGEST_KEY)}…` : text;
  // Quoting also keeps stored control characters away from the terminal.
  return /^[\w.:+-]+$/.test(short) ? short : JSON.stringify(short);
}
