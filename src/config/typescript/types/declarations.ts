// Finds where a name is declared, across imports and re-exports, from syntax alone.
import type * as Parser from '@babel/parser';
import type { Identifier, Node, Statement, StringLiteral } from '@babel/types';
import { readText } from '../../read-text.js';
import { locateTypes } from '../locate.js';
import { requireDependency } from '../own-file.js';

/** A file or a namespace, in which names are looked up. */
export interface Scope {
  file: string;
  statements: Statement[];
  outer?: Scope;
  /** What a generic alias's parameters stand for. */
  typeArguments?: Map<string, Placed>;
}

/** A piece of syntax, and the scope that gives its names their meaning. */
export interface Placed {
  node: Node;
  scope: Scope;
}

export type Meaning = 'type' | 'value' | 'namespace';

const DECLARED_BY: Record<Meaning, Node['type'][]> = {
  type: [
    'ClassDeclaration',
    'TSEnumDeclaration',
    'TSTypeAliasDeclaration',
    'TSInterfaceDeclaration',
  ],
  value: [
    'ClassDeclaration',
    'TSEnumDeclaration',
    'VariableDeclarator',
    'FunctionDeclaration',
    'TSDeclareFunction',
    'TSModuleDeclaration',
  ],
  namespace: ['TSEnumDeclaration', 'TSModuleDeclaration'],
};

/** Large, and their types are classes or stand for `Object`. */
const NOT_WORTH_READING = /^(typeorm|typeorm-bundle|@nestjs|rxjs|express)(\/|$)/;
/** The one type of Node's own modules that columns have. Their declarations may not be installed. */
const NODE_CRYPTO = { specifier: /^(node:)?crypto$/, types: 'export type UUID = string;' };
const files = new Map<string, Placed | undefined>();

/** A file's syntax tree. If there is none, the compiler reports the mistake. */
export function parseFile(file: string, text = readText(file)): Placed | undefined {
  const { parse } = requireDependency('@babel/parser') as typeof Parser;
  try {
    const { program } = parse(text, {
      sourceType: 'module',
      errorRecovery: true,
      attachComment: false,
      plugins: [['typescript', { dts: /\.d\.[cm]?ts$/.test(file) }], 'decorators-legacy'],
    });
    return { node: program, scope: { file, statements: program.body } };
  } catch (error) {
    if (error instanceof SyntaxError) return undefined;
    throw error;
  }
}

export function importedModule(specifier: string, scope: Scope): Placed | undefined {
  if (NODE_CRYPTO.specifier.test(specifier)) return parseFile('crypto.d.ts', NODE_CRYPTO.types);
  const file = NOT_WORTH_READING.test(specifier) ? undefined : locateTypes(specifier, scope.file);
  if (!file) return undefined;
  if (!files.has(file)) files.set(file, parseFile(file));
  return files.get(file);
}

/** The declaration of a name such as `Size` or `shop.Size`. */
export function declarationOf(name: Node, scope: Scope, meaning: Meaning): Placed | undefined {
  if (name.type === 'Identifier') return lookUp(name.name, scope, meaning, new Set());
  if (name.type !== 'TSQualifiedName') return undefined;
  const holder = declarationOf(name.left, scope, 'namespace');
  return holder && memberOf(holder, name.right.name, meaning);
}

/** An export of a module or namespace, or a member of an enum. */
export function memberOf(
  { node, scope }: Placed,
  name: string,
  meaning: Meaning,
  visited = new Set<Node>(),
): Placed | undefined {
  if (node.type === 'TSEnumDeclaration') {
    const member = node.members.find(({ id }) => textOf(id) === name);
    return member && { node: member, scope };
  }
  if (node.type === 'TSModuleDeclaration' && node.body?.type === 'TSModuleBlock')
    return lookUp(name, { ...scope, statements: node.body.body, outer: scope }, meaning, visited);
  if (node.type !== 'Program') return undefined;
  for (const statement of node.body) {
    const found = exportedBy(statement, name, scope, meaning, visited);
    if (found) return found;
  }
  return undefined;
}

export function textOf(name: Identifier | StringLiteral): string {
  return name.type === 'Identifier' ? name.name : name.value;
}

function lookUp(
  name: string,
  scope: Scope,
  meaning: Meaning,
  visited: Set<Node>,
): Placed | undefined {
  const own = scope.statements.flatMap(declarationsIn).find(declares(name, meaning));
  if (own) return { node: own, scope };
  if (scope.outer) return lookUp(name, scope.outer, meaning, visited);
  for (const statement of scope.statements) {
    if (statement.type !== 'ImportDeclaration') continue;
    const binding = statement.specifiers.find(({ local }) => local.name === name);
    const module = binding && importedModule(statement.source.value, scope);
    if (!module) continue;
    if (binding.type === 'ImportNamespaceSpecifier') return module;
    const imported = binding.type === 'ImportSpecifier' ? textOf(binding.imported) : 'default';
    return memberOf(module, imported, meaning, visited);
  }
  return undefined;
}

function exportedBy(
  statement: Statement,
  name: string,
  scope: Scope,
  meaning: Meaning,
  visited: Set<Node>,
): Placed | undefined {
  // Index files may re-export each other.
  const follow = (source: StringLiteral, original: string): Placed | undefined => {
    if (visited.has(source)) return undefined;
    const module = importedModule(source.value, scope);
    return module && memberOf(module, original, meaning, new Set(visited).add(source));
  };
  if (statement.type === 'ExportAllDeclaration') return follow(statement.source, name);
  if (statement.type === 'ExportDefaultDeclaration' && name === 'default') {
    const { declaration } = statement;
    if (declaration.type === 'Identifier') return lookUp(declaration.name, scope, meaning, visited);
    return DECLARED_BY[meaning].includes(declaration.type)
      ? { node: declaration, scope }
      : undefined;
  }
  if (statement.type !== 'ExportNamedDeclaration') return undefined;

  const own = declarationsIn(statement).find(declares(name, meaning));
  if (own) return { node: own, scope };
  const { source, specifiers } = statement;
  const listed = specifiers.find(({ exported }) => textOf(exported) === name);
  if (!listed) return undefined;
  if (listed.type !== 'ExportSpecifier')
    return source ? importedModule(source.value, scope) : undefined;
  if (source) return follow(source, listed.local.name);
  return lookUp(listed.local.name, scope, meaning, visited);
}

function declarationsIn(statement: Node): Node[] {
  if (statement.type === 'VariableDeclaration') return statement.declarations;
  const isExport =
    statement.type === 'ExportNamedDeclaration' || statement.type === 'ExportDefaultDeclaration';
  if (!isExport) return [statement];
  return statement.declaration ? declarationsIn(statement.declaration) : [];
}

function declares(name: string, meaning: Meaning): (node: Node) => boolean {
  return (node) => {
    const id = 'id' in node ? node.id : undefined;
    return (
      DECLARED_BY[meaning].includes(node.type) && id?.type === 'Identifier' && id.name === name
    );
  };
}
