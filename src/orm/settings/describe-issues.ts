import * as z from 'zod';
import { suggest } from '../../support/suggest.js';
import { kindOf } from '../../support/value-kind.js';
import { NO_SYNCHRONIZE } from './config-error.js';

type Issue = z.core.$ZodIssue;

const KINDS: Record<string, string> = {
  object: 'a map',
  record: 'a map',
  array: 'a list',
  int: 'a whole number',
  boolean: 'true or false',
};

/** What TypeORM or Doctrine call a key that has another name here. */
const OTHER_NAMES: Record<string, string> = {
  username: 'user',
  database: 'dbname',
  type: 'driver',
  socketPath: 'unix_socket',
  migrations_paths: 'paths',
};

/**
 * One sentence for each mistake, starting with its config path. Values are never quoted: they may
 * be passwords.
 */
export function describeIssues(
  issues: readonly Issue[],
  schema: z.ZodType,
  input: unknown,
  base: PropertyKey[] = [],
): string[] {
  return issues.flatMap((issue) => {
    const path = [...base, ...issue.path];
    const where = ['doctrine', ...path].join('.');
    if (issue.code === 'unrecognized_keys')
      return issue.keys.map((key) => unknownKey(`${where}.${key}`, key, schemaAt(schema, path)));
    const value = path.reduce(
      (holder, key) => (holder as Record<PropertyKey, unknown> | undefined)?.[key],
      input,
    );
    if (value === undefined) return `${where} is missing.`;
    // Of the shapes that a value may take, one whose type matched has the more useful complaint.
    const closest =
      issue.code === 'invalid_union' && issue.errors.find((errors) => errors.every(isAboutContent));
    return closest
      ? describeIssues(closest, schema, input, path)
      : `${where} ${problemOf(issue, value)}.`;
  });
}

function isAboutContent(issue: Issue): boolean {
  return issue.path.length > 0 || issue.code === 'unrecognized_keys';
}

function problemOf(issue: Issue, value: unknown): string {
  if (issue.code === 'invalid_type')
    return `must be ${KINDS[issue.expected] ?? `a ${issue.expected}`}, not ${kindOf(value)}`;
  if (issue.code === 'invalid_value') return `must be one of: ${issue.values.join(', ')}`;
  if (issue.code === 'too_small')
    return issue.origin === 'number' ? `must be at least ${issue.minimum}` : 'must not be empty';
  if (issue.code === 'too_big')
    return `must be at most ${issue.maximum}${issue.origin === 'string' ? ' characters long' : ''}`;
  if (issue.code === 'invalid_key') return 'is not a valid name';
  return issue.message.startsWith('must ')
    ? `${issue.message}, not ${kindOf(value)}`
    : `is not valid: ${issue.message}`;
}

function unknownKey(where: string, key: string, holder: z.core.$ZodType | undefined): string {
  if (key === 'synchronize') return `${where} ${NO_SYNCHRONIZE}`;
  const known = holder instanceof z.ZodObject ? Object.keys(holder.shape) : [];
  if (
    known.includes('params') &&
    ['url', 'host', 'user', 'password', 'dbname', 'port'].includes(key)
  )
    return `${where} belongs under params.`;
  const otherName = OTHER_NAMES[key];
  const meant = otherName && known.includes(otherName) ? otherName : key;
  return `${where} is not a known key.${suggest(meant, known)}`;
}

function schemaAt(
  schema: z.core.$ZodType | undefined,
  path: PropertyKey[],
): z.core.$ZodType | undefined {
  if (schema instanceof z.ZodOptional) return schemaAt(schema.unwrap(), path);
  if (schema instanceof z.ZodUnion)
    return schemaAt(
      schema.options.find((option) => option instanceof z.ZodObject),
      path,
    );
  const [key, ...rest] = path;
  if (key === undefined) return schema;
  if (schema instanceof z.ZodObject) return schemaAt(schema.shape[key as string], rest);
  if (schema instanceof z.ZodRecord) return schemaAt(schema.valueType, rest);
  return schema instanceof z.ZodArray ? schemaAt(schema.element, rest) : undefined;
}
