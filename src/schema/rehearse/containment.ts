import { Cursor } from '../statements/cursor.js';
import type { Definition } from '../statements/definition.js';
import { hasWords, type Token } from '../statements/tokens.js';

/** These engines keep a table's rows in other tables, in files of one's choice, or elsewhere. */
const OUTWARD_ENGINE = /^(federated|merge|mrg_|connect|spider|sphinx|oqgraph|s3|ndb)/i;
const SEQUENCE_FUNCTION = /^(nextval|setval)$/i;

/** The rehearsal cannot go on, which says nothing about the statement. */
export class CannotRehearse extends Error {}

/** Throws if a statement could have an effect outside the scratch tables that it names. */
export function assertContained({ verb, tokens }: Definition, functions: Set<string>): void {
  const engine = enginesIn(tokens).find((name) => OUTWARD_ENGINE.test(name));
  if (engine) throw new CannotRehearse(`the engine ${engine} keeps its rows outside the table`);
  const namesFolder = ['DATA', 'INDEX'].some((kind) => hasWords(tokens, kind, 'DIRECTORY'));
  if (namesFolder || hasWords(tokens, 'TABLESPACE'))
    throw new CannotRehearse('it names a tablespace or a folder on the server');
  if (verb === 'create-table' && hasWords(tokens, 'SELECT') && callsStoredCode(tokens, functions))
    throw new CannotRehearse('its query calls a stored function, which could write anywhere');
}

function enginesIn(tokens: Token[]): string[] {
  const engines: string[] = [];
  const cursor = new Cursor(tokens);
  while (cursor.takeThrough('ENGINE')) {
    cursor.take('=');
    engines.push(tokens[cursor.position]?.text.replace(/^[`'"]|[`'"]$/g, '') ?? '');
  }
  return engines;
}

function callsStoredCode(tokens: Token[], functions: Set<string>): boolean {
  const query = tokens.slice(tokens.findIndex(({ key }) => key === 'SELECT'));
  if (hasWords(query, 'NEXT', 'VALUE')) return true;
  return query.some(({ name = '' }, index) => {
    if (query[index + 1]?.key !== '(') return false;
    const isQualified = query[index - 1]?.key === '.';
    return isQualified || functions.has(name.toLowerCase()) || SEQUENCE_FUNCTION.test(name);
  });
}
