import type { QueryRunner } from 'typeorm';
import { queryRow } from '../dialects/mysql/server.js';
import { literal } from '../dialects/mysql/sql.js';
import { columnsDefinedBy, type Change } from '../model/changes.js';
import { isAnswer } from '../statements/server-errors.js';

/** For the values of an enum that its character set lacks, the server stores question marks. */
export async function unwritableMembers(
  runner: QueryRunner,
  change: Change,
): Promise<string | undefined> {
  for (const { name, members = [], charset = 'utf8mb4' } of columnsDefinedBy(change)) {
    const text = members.join();
    if (charset === 'utf8mb4' || /^[ -~]*$/.test(text)) continue;
    const sql = `SELECT CONVERT(CONVERT(${literal(text)} USING ${charset}) USING utf8mb4) AS kept`;
    // An unknown character set is for the rehearsal to report.
    const { kept } = await queryRow(runner, sql).catch((error: unknown) =>
      isAnswer(error) ? { kept: text } : Promise.reject(error),
    );
    if (kept === text) continue;
    const problem = `The values of ${change.table}.${name} have characters that ${charset} lacks.`;
    return `${problem} Give the column the charset utf8mb4.`;
  }
  return undefined;
}
