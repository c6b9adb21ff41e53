// Works a type out as far as syntax allows: through aliases, enums, `typeof` and `T[K]`.
import type { Node, TSTypeAliasDeclaration, TSTypeReference } from '@babel/types';
import { declarationOf, type Placed, type Scope } from './declarations.js';

/** TypeScript's helpers whose result is the same kind of value as their first argument. */
const SAME_KIND =
  /^(Exclude|Extract|NonNullable|Readonly|Uppercase|Lowercase|Capitalize|Uncapitalize)$/;
/** Ends the descent into an alias that refers to itself. */
const DEEPEST = 30;

/** What a value of the type may be. A part that cannot be worked out stays as it is. */
export function alternativesOf(type: Placed, depth = 0): Placed[] {
  const parts = depth < DEEPEST ? partsOf(type, depth) : undefined;
  return parts?.length ? parts.flatMap((part) => alternativesOf(part, depth + 1)) : [type];
}

function partsOf({ node, scope }: Placed, depth: number): Placed[] | undefined {
  const here = (...nodes: (Node | null | undefined)[]): Placed[] => placed(nodes, scope);
  switch (node.type) {
    case 'TSTypeAnnotation':
    case 'TSParenthesizedType':
    case 'TSTypeAliasDeclaration':
      return here(node.typeAnnotation);
    case 'TSUnionType':
      return here(...node.types);
    case 'TSLiteralType':
      return here(node.literal);
    case 'TSTypeReference':
      return referredTo(node, scope);
    case 'TSEnumDeclaration':
      return here(...node.members);
    case 'TSEnumMember':
      return here(node.initializer);
    case 'TSTypeQuery':
      return valueNamed(node.exprName, scope);
    case 'Identifier':
      return valueNamed(node, scope);
    case 'VariableDeclarator':
      return here(('typeAnnotation' in node.id && node.id.typeAnnotation) || node.init);
    case 'TSAsExpression':
    case 'TSSatisfiesExpression':
      return here(node.expression);
    case 'TSTypeOperator':
      return node.operator === 'readonly' ? here(node.typeAnnotation) : undefined;
    case 'TSIndexedAccessType': {
      const holders = alternativesOf({ node: node.objectType, scope }, depth + 1);
      return holders.flatMap((holder) => valuesIn(holder, node.indexType));
    }
    default:
      return undefined;
  }
}

function referredTo(reference: TSTypeReference, scope: Scope): Placed[] | undefined {
  const { typeName } = reference;
  const name = typeName.type === 'Identifier' ? typeName.name : '';
  const argument = scope.typeArguments?.get(name);
  if (argument) return [argument];

  const given = placed(reference.typeParameters?.params ?? [], scope);
  const declared = declarationOf(typeName, scope, 'type');
  if (!declared) return SAME_KIND.test(name) ? given.slice(0, 1) : undefined;
  const { node } = declared;
  if (node.type !== 'TSTypeAliasDeclaration') return [declared];
  return [{ node, scope: { ...declared.scope, typeArguments: bind(node, given) } }];
}

function bind(alias: TSTypeAliasDeclaration, given: Placed[]): Map<string, Placed> {
  const bound = new Map<string, Placed>();
  for (const [index, { name }] of (alias.typeParameters?.params ?? []).entries()) {
    const argument = given[index];
    if (argument) bound.set(name, argument);
  }
  return bound;
}

function valueNamed(name: Node, scope: Scope): Placed[] | undefined {
  const declared = declarationOf(name, scope, 'value');
  return declared && [declared];
}

/** The elements of a list, or the properties of an object that `index` can select. */
function valuesIn(holder: Placed, index: Node): Placed[] {
  const { node, scope } = holder;
  switch (node.type) {
    case 'ArrayExpression':
      return placed(node.elements, scope);
    case 'TSTupleType':
      return placed(node.elementTypes, scope);
    case 'TSArrayType':
      return placed([node.elementType], scope);
    case 'ObjectExpression':
      return placed(selected(node.properties, index), scope);
    case 'TSTypeLiteral':
      return placed(selected(node.members, index), scope);
    case 'TSInterfaceDeclaration':
    case 'ClassDeclaration':
      return placed(selected(node.body.body, index), scope);
    default:
      // `typeof SomeEnum` has already become its members.
      return [holder];
  }
}

function selected(properties: Node[], index: Node): (Node | null | undefined)[] {
  const literal = index.type === 'TSLiteralType' ? index.literal : undefined;
  const wanted = literal?.type === 'StringLiteral' ? literal.value : undefined;
  return properties
    .filter((property) => wanted === undefined || keyOf(property) === wanted)
    .map((property) => {
      if (property.type === 'ObjectProperty') return property.value;
      return 'typeAnnotation' in property ? property.typeAnnotation : property;
    });
}

function keyOf(property: Node): string | undefined {
  const key = 'key' in property ? property.key : undefined;
  if (key?.type === 'StringLiteral') return key.value;
  return key?.type === 'Identifier' ? key.name : undefined;
}

function placed(nodes: (Node | null | undefined)[], scope: Scope): Placed[] {
  return nodes.flatMap((node) => (node ? [{ node, scope }] : []));
}
