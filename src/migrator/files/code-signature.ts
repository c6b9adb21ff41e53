import { parse } from '@babel/parser';
import { anyOf } from '../../support/any-of.js';
import { isNode, tokensOf, type Imports, type SyntaxNode } from './code-tokens.js';

/** What tsc, esbuild, swc and Babel name the helpers that they add to a file. */
const COMPILER_HELPER = anyOf(
  /^(__|asyncGeneratorStep)/,
  /^_(define_?property|export|interop_?require|async_?to_?generator|to_?pr)/,
  /^_getRequireWildcardCache/,
);
const FIELD_HELPER = /^(__publicField|_?define_?property)$/i;

/**
 * Reduces a migration's file to the parts that survive compilation: its declarations and class
 * members, in no order, without types, comments, layout or module syntax. Databases store the hash
 * of this, so its output must never change.
 */
export function codeSignature(source: string, className: string): string {
  let statements: SyntaxNode[];
  try {
    const { program } = parse(source, {
      sourceType: 'unambiguous',
      errorRecovery: true,
      plugins: ['typescript', 'decorators-legacy'],
    });
    const body: unknown[] = program.body;
    statements = body.filter(isNode);
  } catch {
    // Node ran it, so this is syntax newer than the parser.
    return source;
  }
  const imports = importsOf(statements);
  const parts: string[] = [];
  const add = (name: unknown, value: unknown): void =>
    void parts.push(JSON.stringify(tokensOf([name, value], imports)));

  function declare(name: SyntaxNode | undefined, value: SyntaxNode | undefined): void {
    if (!value || isRequire(value) || COMPILER_HELPER.test(name?.name ?? '')) return;
    if (value.type === 'AssignmentExpression') return declare(name, value.right);
    if (value.type.startsWith('Class')) return declareClass(value);
    if (value.type !== 'Identifier' && value.operator !== 'void') add(name, value);
  }

  function declareClass(type: SyntaxNode): void {
    const name = type.id?.name ?? '';
    if (/\d{13}$/.test(name) && name.replace(/^_/, '') !== className) return;
    if (type.superClass) add(undefined, type.superClass);
    for (const member of (type.body as SyntaxNode).body as SyntaxNode[]) {
      if (member.kind === 'constructor')
        ((member.body as SyntaxNode).body as SyntaxNode[]).forEach(initialise);
      else if (member.type.endsWith('Method') && member.body)
        add(member.key, [member.params, member.body]);
      else if (member.type.endsWith('Property') && member.value) add(member.key, member.value);
    }
  }

  /** Compilers move fields into the constructor. */
  function initialise(statement: SyntaxNode): void {
    const { expression } = statement;
    if (expression?.left?.object?.type === 'ThisExpression')
      return add(expression.left.property, expression.right);
    if (expression?.callee?.type === 'Super') return;
    if (!FIELD_HELPER.test(expression?.callee?.name ?? expression?.callee?.property?.name ?? ''))
      return add(undefined, statement);
    const [, name, given] = expression?.arguments ?? [];
    const value =
      expression?.callee?.object?.name === 'Object'
        ? (given?.properties?.at(-1)?.value as SyntaxNode | undefined)
        : given;
    if (value && value.operator !== 'void') add({ type: 'Identifier', name: name?.value }, value);
  }

  for (const outer of statements) {
    const statement = outer.declaration ?? outer;
    const { left, right } = statement.expression ?? {};
    if (statement.type.startsWith('Class')) declareClass(statement);
    else if (statement.type === 'FunctionDeclaration') declare(statement.id, statement);
    else if (statement.declarations)
      statement.declarations.forEach(({ id, init }) => declare(id, init ?? undefined));
    else if (left?.object?.name === 'module') exportedClasses(right).forEach(declareClass);
    else if (left?.type === 'MemberExpression') declare(left.property, right);
  }
  return parts.sort().join('\n');
}

function exportedClasses(value: SyntaxNode | undefined): SyntaxNode[] {
  const values: unknown[] = value?.properties?.map((property) => property.value) ?? [value];
  return values.filter(isNode).filter(({ type }) => type === 'ClassExpression');
}

/** `require('x')`, also inside an interop helper. */
function isRequire(node: SyntaxNode | null | undefined): boolean {
  if (node?.type !== 'CallExpression') return false;
  return node.callee?.name === 'require' || isRequire(node.arguments?.[0]);
}

function importsOf(statements: SyntaxNode[]): Imports {
  const imports: Imports = new Map([['exports', null]]);
  for (const statement of statements) {
    if (statement.type === 'TSImportEqualsDeclaration') imports.set(statement.id?.name, null);
    for (const { type, local, imported } of statement.type === 'ImportDeclaration'
      ? (statement.specifiers ?? [])
      : []) {
      imports.set(
        local?.name,
        type === 'ImportNamespaceSpecifier' ? null : (imported?.name ?? 'default'),
      );
    }
    for (const { id, init } of statement.declarations ?? []) {
      if (id?.type === 'Identifier' && isRequire(init)) imports.set(id.name, null);
    }
  }
  return imports;
}
