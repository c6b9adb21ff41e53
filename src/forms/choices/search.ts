import { windowOf } from '../../typeorm-internals/select-query.js';
import { definitionError } from '../errors.js';
import type { Column } from '../mapping/column.js';
import { noRowsIfIncomparable } from '../storage/lookup.js';
import type { Builder } from './choice-query.js';
import type { ChoiceRequest, ChoiceSource } from './choice-source.js';
import type { Option } from './option-list.js';

export interface SearchResult {
  options: Option[];
  /** Whether there is a further page. */
  more: boolean;
}

const PAGE_SIZE = 20;
const LAST_PAGE = 500;
const LONGEST_TERM = 200;
const MOST_QUOTED = 200;

export function searchedColumns({ subject, table, labels, options }: ChoiceSource): Column[] {
  const properties = options.search === true ? undefined : options.search?.properties;
  const fallback = labels.label.column?.metadata.propertyPath ?? options.property;
  const named = (name: string) =>
    table.columns.find(({ metadata }) => metadata.propertyPath === name);
  const columns = properties
    ? properties.map(named)
    : [[fallback ?? '', 'name', 'title', 'label'].map(named).find(Boolean)];
  if (columns.length > 0 && columns.every((column) => column !== undefined)) return columns;
  throw definitionError(
    subject,
    `say which columns of ${table.metadata.name} to search, ` +
      "as in `search: { properties: ['name'] }`.",
  );
}

/** One page of the choices on offer that match what was typed. */
export async function searchChoices(
  source: ChoiceSource,
  request: ChoiceRequest,
  term: unknown,
  page: unknown,
): Promise<SearchResult> {
  const { match = 'contains', pageSize = PAGE_SIZE } =
    source.options.search === true ? {} : (source.options.search ?? {});
  const text = typeof term === 'string' ? term.trim() : '';
  const number = /^[1-9]\d*$/.test(String(page)) ? Number(page) : 1;
  if (text.length > LONGEST_TERM || text.includes('\0') || number > LAST_PAGE)
    return { options: [], more: false };

  const find = (patterns: readonly string[], count: number, start: number) =>
    source.read(matching(source, request, patterns), count, start).catch(noRowsIfIncomparable);
  const patterns = wordsOf(text).map((word, index) => {
    const isAnchored = match === 'prefix' && index === 0;
    return `${isAnchored ? '' : '%'}${escapeLike(word)}%`;
  });
  const found = await find(patterns, pageSize + 1, (number - 1) * pageSize);
  const options = found.slice(0, pageSize);
  const more = found.length > pageSize && number < LAST_PAGE;

  // Whoever types a whole label must get its row, however many others have the same words.
  const isExact = ({ label }: Option) => isSameText(label, text);
  if (more && number === 1 && text !== '' && !options.some(isExact)) {
    const exact = await find([escapeLike(text)], pageSize, 0);
    options.unshift(...exact.filter(isExact));
  }
  // A generated label may have words that are in none of the searched columns.
  const mayBeLabel = source.options.labelGenerator ?? !source.labels.label.column;
  if (mayBeLabel && match === 'contains' && number === 1 && text !== '' && found.length === 0) {
    const query = quotedIn(source, request, text);
    const quoted = await source.read(query, MOST_QUOTED, 0).catch(noRowsIfIncomparable);
    options.push(...quoted.filter(isExact).slice(0, pageSize));
  }
  return { options, more };
}

export function isSameText(label: string, typed: string): boolean {
  return label.trim().toLowerCase() === typed.trim().toLowerCase();
}

/**
 * Without the punctuation that a label puts around its parts, as in "Ada <ada@example.com>, UK".
 */
function wordsOf(text: string): string[] {
  const words = text.split(/[\s,;()<>[\]"“”„«»]+/).filter((word) => !/^[-–—·|/:]*$/.test(word));
  return words.length > 0 || text === '' ? words : [text];
}

function escapeLike(text: string): string {
  return text.replace(/[!%_]/g, '!$&');
}

/** The choices on offer in which each pattern matches one of the searched columns. */
function matching(
  source: ChoiceSource,
  request: ChoiceRequest,
  patterns: readonly string[],
): Builder {
  const query = source.open(request);
  if (windowOf(query).limit !== undefined) {
    throw definitionError(
      source.subject,
      'a scope with a limit cannot be searched. Drop the limit or `search`.',
    );
  }
  const like = (column: Column) => {
    const path = source.query.pathOf(query, column);
    return source.table.platform === 'postgres' ? `CAST(${path} AS text) ILIKE` : `${path} LIKE`;
  };
  for (const [index, pattern] of patterns.entries()) {
    const name = `searched_${index}`;
    const conditions = searchedColumns(source).map(
      (column) => `${like(column)} :${name} ESCAPE '!'`,
    );
    query.andWhere(`(${conditions.join(' OR ')})`, { [name]: pattern });
  }
  return query;
}

/** The choices on offer of which a searched column occurs whole in the text. */
function quotedIn(source: ChoiceSource, request: ChoiceRequest, text: string): Builder {
  const query = source.open(request);
  const conditions = searchedColumns(source).map((column) => {
    const path = source.query.pathOf(query, column);
    const isPostgres = source.table.platform === 'postgres';
    const value = `NULLIF(LOWER(${isPostgres ? `CAST(${path} AS text)` : path}), '')`;
    return `${isPostgres ? 'STRPOS' : 'INSTR'}(LOWER(:quoting), ${value}) > 0`;
  });
  return query.andWhere(`(${conditions.join(' OR ')})`, { quoting: text });
}
