import type { Node } from '@babel/types';
import { alternativesOf } from './alternatives.js';
import type { Placed } from './declarations.js';

const FUNCTION = '(() => void)';
const LIST = 'unknown[]';
const PRIMITIVES = ['string', 'number', 'bigint', 'boolean'];

/** For each kind of syntax, a type that gets the same decorator metadata and names nothing. */
const PLAIN_TYPES: Partial<Record<Node['type'], string>> = {
  TSStringKeyword: 'string',
  StringLiteral: 'string',
  TemplateLiteral: 'string',
  TSTemplateLiteralType: 'string',
  // What is left of these is `keyof`.
  TSTypeOperator: 'string',
  TSNumberKeyword: 'number',
  NumericLiteral: 'number',
  UnaryExpression: 'number',
  // A member without a value.
  TSEnumMember: 'number',
  TSBigIntKeyword: 'bigint',
  BigIntLiteral: 'bigint',
  TSBooleanKeyword: 'boolean',
  BooleanLiteral: 'boolean',
  TSArrayType: LIST,
  TSTupleType: LIST,
  ArrayExpression: LIST,
  TSFunctionType: FUNCTION,
  TSInterfaceDeclaration: 'object',
  TSTypeLiteral: 'object',
  TSMappedType: 'object',
  TSObjectKeyword: 'object',
  ObjectExpression: 'object',
  TSAnyKeyword: 'object',
  TSUnknownKeyword: 'object',
};

const EMPTY: Node['type'][] = ['TSNullKeyword', 'TSUndefinedKeyword', 'TSNeverKeyword'];

/**
 * `string` for `type Size = 'a' | 'b'`, and so on. It is undefined where a class may be meant,
 * which is then looked up when the file runs.
 */
export function plainTypeOf(type: Placed): string | undefined {
  const alternatives = alternativesOf(type).filter(({ node }) => !EMPTY.includes(node.type));
  const plain = new Set(alternatives.map(plainAlternative));
  if (plain.has(undefined)) return undefined;
  return plain.size > 1 ? 'object' : [...plain][0];
}

function plainAlternative({ node, scope }: Placed): string | undefined {
  if (node.type === 'TSIntersectionType') {
    // A branded primitive, such as `string & { brand: 'id' }`.
    const parts = node.types.map((part) => plainTypeOf({ node: part, scope }));
    return PRIMITIVES.find((primitive) => parts.includes(primitive));
  }
  if (node.type === 'BinaryExpression' && node.operator !== '+') return 'number';
  if (node.type === 'TSTypeReference' && node.typeName.type === 'Identifier')
    return /^(Readonly)?Array$/.test(node.typeName.name) ? LIST : undefined;
  return PLAIN_TYPES[node.type];
}
