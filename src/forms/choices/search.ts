import { windowOf } from '../../typeorm-internals/select-query.js';
import { definitionError } from '../errors.js';
import type { Column } from '../mapping/column.js';
import { noRowsIfIncomparable } from '../storage/lookup.js';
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

  const query = source.open(request);
  if (windowOf(query).limit !== undefined) {
    throw definitionError(
      source.subject,
      'a scope with a limit cannot be searched. Drop the limit or `search`.',
    );
  }
  if (text !== '') {
    const like = (path: string) =>
      source.table.platform === 'postgres' ? `CAST(${path} AS text) ILIKE` : `${path} LIKE`;
    const conditions = searchedColumns(source).map(
      (column) => `${like(source.query.pathOf(query, column))} :searched_text ESCAPE '!'`,
    );
    query.andWhere(`(${conditions.join(' OR ')})`, {
      searched_text: `${match === 'prefix' ? '' : '%'}${text.replace(/[!%_]/g, '!$&')}%`,
    });
  }
  const options = await source
    .read(query, pageSize + 1, (number - 1) * pageSize)
    .catch(noRowsIfIncomparable);
  return {
    options: options.slice(0, pageSize),
    more: options.length > pageSize && number < LAST_PAGE,
  };
}
