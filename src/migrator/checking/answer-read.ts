import { isMetadataTable } from '../../schema/model/metadata-definition.js';
import { readCatalog } from '../../schema/review/catalog-reads.js';
import { readEmptyTables } from '../../schema/review/scratch-reads.js';
import { readShown } from '../../schema/review/show-reads.js';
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
  const askReal = (): Promise<object[]> => runner.query(textOf(tokens));
  const ask = async (): Promise<{ rows: object[] }> => ({ rows: await askReal() });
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
  if (!isCatalog) {
    const rows = await readEmptyTables(tables, tokens);
    return rows ? { rows } : { unknown: 'what it does depends on the rows that it reads' };
  }

  const isAboutDatabases = !isShow && sources?.every(({ name }) => /^schemata$/i.test(name));
  if (isAboutDatabases || (tables.names.length === 0 && !tables.doubt)) return ask();
  const unknown = 'it inspects a schema that earlier statements change';
  if (tables.doubt) return { unknown };
  const rows = await (isShow ? readShown(tables, tokens, askReal) : readCatalog(tables, tokens));
  return rows ? { rows } : { unknown };
}

function callsOtherFunctions(tokens: Token[]): boolean {
  return tokens.some(
    ({ name }, index) => tokens[index + 1]?.key === '(' && !ABOUT_THE_SESSION.test(name ?? 'now'),
  );
}

/** TypeORM looks up the wording of views and computed columns there. */
export function isMetadata({ runner }: Session, { name }: Pick<Source, 'name'>): boolean {
  return isMetadataTable(runner, name);
}

function isInCatalog(session: Session, source: Source): boolean {
  return source.database?.toLowerCase() === 'information_schema' || isMetadata(session, source);
}
