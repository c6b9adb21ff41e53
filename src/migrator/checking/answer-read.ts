import { readCatalog } from '../../schema/review/catalog-reads.js';
import type { Tables } from '../../schema/review/tables.js';
import { hasErrorNumber } from '../../schema/statements/server-errors.js';
import { sourcesIn, type Source } from '../../schema/statements/sources.js';
import { textOf, type Token } from '../../schema/statements/tokens.js';
import type { Session } from '../session.js';

const NO_SUCH_TABLE = 1146;
const ABOUT_THE_SESSION = /^(database|schema|version|user|current_user|now|uuid|concat)$/i;

/** The rows that a query of a migration would get, or else why they cannot be known. */
export async function answerRead(
  session: Session,
  tables: Tables,
  tokens: Token[],
): Promise<{ rows: object[] } | { unknown: string }> {
  const { runner } = session.store;
  const ask = async (): Promise<{ rows: object[] }> => ({
    rows: await runner.query(textOf(tokens)),
  });
  const sources = tokens[0]?.key === 'TABLE' ? undefined : sourcesIn(tokens);
  const isShow = /^(SHOW|DESC|DESCRIBE)$/.test(tokens[0]?.key ?? '');

  if (!isShow && sources?.length === 0 && !callsOtherFunctions(tokens)) return ask();
  if (sources?.[0] && sources.every((source) => isMetadata(session, source))) {
    return ask().catch((error: unknown) => {
      if (hasErrorNumber(error, NO_SUCH_TABLE)) return { rows: [] };
      throw error;
    });
  }
  const isCatalog = isShow || (sources?.[0] && sources.every((each) => isInCatalog(session, each)));
  if (!isCatalog) return { unknown: 'what it does depends on the rows that it reads' };

  const isAboutDatabases = !isShow && sources?.every(({ name }) => /^schemata$/i.test(name));
  if (isAboutDatabases || (tables.names.length === 0 && !tables.doubt)) return ask();
  const rows = isShow || tables.doubt ? undefined : await readCatalog(tables, tokens);
  if (rows) return { rows };
  const named = isShow ? tableOfShow(tokens) : undefined;
  if (named !== undefined && !tables.doubt && !tables.names.includes(named)) return ask();
  return { unknown: 'it inspects a schema that earlier statements change' };
}

function callsOtherFunctions(tokens: Token[]): boolean {
  return tokens.some(
    ({ name }, index) => tokens[index + 1]?.key === '(' && !ABOUT_THE_SESSION.test(name ?? 'now'),
  );
}

/** TypeORM looks up the wording of views and computed columns there. */
export function isMetadata({ runner }: Session, { name }: Pick<Source, 'name'>): boolean {
  return name.toLowerCase() === runner.dataSource.metadataTableName.toLowerCase();
}

function isInCatalog(session: Session, source: Source): boolean {
  return source.database?.toLowerCase() === 'information_schema' || isMetadata(session, source);
}

/** As in `SHOW COLUMNS FROM item`, `SHOW CREATE TABLE item` and `DESCRIBE item`. */
function tableOfShow(tokens: Token[]): string | undefined {
  const before = tokens.findIndex(({ key }) => /^(FROM|TABLE|DESC|DESCRIBE)$/.test(key));
  const listsTables = tokens.some(({ key }) => key === 'TABLES' || key === 'STATUS');
  const isQualified = tokens[before + 2]?.key === '.';
  if (before < 0 || listsTables || isQualified) return undefined;
  return tokens[before + 1]?.name?.toLowerCase();
}
