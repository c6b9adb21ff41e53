import { readFileSync } from 'node:fs';
import { globSync } from 'tinyglobby';
import ts from 'typescript';

const CODE = /^[A-Z][A-Z_]+$/;

type Call = ts.CallExpression | ts.NewExpression;

export function readSources(): ts.SourceFile[] {
  const paths = globSync(['src/**/*.ts', 'cli/**/*.ts']);
  return paths.map((path) => parse(path, readFileSync(path, 'utf8')));
}

export function parse(path: string, text: string): ts.SourceFile {
  return ts.createSourceFile(path, text, ts.ScriptTarget.Latest, true);
}

/** Follows the first argument of each `BundleError` back to the literals that it can be. */
export function thrownCodes(files: ts.SourceFile[]): string[] {
  const calls = files.flatMap((file) => findAll(file, isCall));
  const codes = new Set<string>();
  const followed = new Set<ts.Node>();

  function followCallers(callee: string, position: number, within?: ts.Node): void {
    for (const call of within ? findAll(within, isCall) : calls) {
      const argument = call.arguments?.[position];
      if (argument && calleeOf(call) === callee) follow(argument);
    }
  }

  function followParameter(parameter: ts.ParameterDeclaration): void {
    const { parent } = parameter;
    const owner = ts.isFunctionDeclaration(parent) ? parent : parent.parent;
    const name = ts.getNameOfDeclaration(owner as ts.Declaration)?.getText() ?? '';
    const isExported =
      ts.getCombinedModifierFlags(owner as ts.Declaration) & ts.ModifierFlags.Export;
    const within = isExported ? undefined : parameter.getSourceFile();
    followCallers(name, parent.parameters.indexOf(parameter), within);
    if (parameter.initializer) follow(parameter.initializer);
  }

  /** A `code` property is another error's, passed on, or comes from a table in the same file. */
  function followTable(file: ts.SourceFile): void {
    for (const { name, initializer } of findAll(file, ts.isPropertyAssignment)) {
      const isCode = ts.isStringLiteral(initializer) && CODE.test(initializer.text);
      if (isCode && name.getText() === 'code') follow(initializer);
    }
  }

  function follow(node: ts.Node): void {
    if (followed.has(node)) return;
    followed.add(node);
    if (ts.isStringLiteral(node)) return void codes.add(node.text);
    if (ts.isConditionalExpression(node)) return [node.whenTrue, node.whenFalse].forEach(follow);
    if (ts.isParameter(node)) return followParameter(node);
    if (ts.isVariableDeclaration(node) && node.initializer) return follow(node.initializer);
    if (isFirstOfTuple(node)) return follow(node.parent.parent);
    if (ts.isArrayLiteralExpression(node)) return node.elements.slice(0, 1).forEach(follow);
    if (isCodeProperty(node)) return followTable(node.getSourceFile());

    const declaration = ts.isIdentifier(node) && declarationOf(node);
    if (declaration) return follow(declaration);
    throw new Error(
      `${node.getSourceFile().fileName}: cannot tell which codes "${node.getText()}" stands for. ` +
        'Use a literal, a constant, a parameter, or a "code" property of a table in this file.',
    );
  }

  followCallers('BundleError', 0);
  return [...codes].sort();
}

function isCall(node: ts.Node): node is Call {
  return ts.isCallExpression(node) || ts.isNewExpression(node);
}

function isFirstOfTuple(node: ts.Node): boolean {
  return ts.isArrayBindingPattern(node.parent) && node.parent.elements[0] === node;
}

function isCodeProperty(node: ts.Node): boolean {
  const isProperty = ts.isPropertyAccessExpression(node) || ts.isBindingElement(node);
  return isProperty && node.name.getText() === 'code';
}

function calleeOf({ expression }: Call): string | undefined {
  if (ts.isIdentifier(expression)) return expression.text;
  if (ts.isPropertyAccessExpression(expression)) return expression.name.text;
  if (expression.kind !== ts.SyntaxKind.SuperKeyword) return undefined;
  const subclass = ts.findAncestor(expression, ts.isClassLike);
  return subclass?.heritageClauses?.[0]?.types[0]?.expression.getText();
}

function isDeclaration(node: ts.Node): node is ts.NamedDeclaration {
  return ts.isVariableDeclaration(node) || ts.isParameter(node) || ts.isBindingElement(node);
}

function declarationOf(identifier: ts.Identifier): ts.Node | undefined {
  for (let scope: ts.Node | undefined = identifier.parent; scope; scope = scope.parent) {
    const declarations = findAll(scope, isDeclaration);
    const found = declarations.find(({ name }) => name?.getText() === identifier.text);
    if (found) return found;
  }
  return undefined;
}

function findAll<Found extends ts.Node>(
  root: ts.Node,
  matches: (node: ts.Node) => node is Found,
): Found[] {
  const found: Found[] = [];
  const visit = (node: ts.Node): void => {
    if (matches(node)) found.push(node);
    node.forEachChild(visit);
  };
  visit(root);
  return found;
}
