import ts from 'typescript';
import { descendants, exportsOf } from './compiler.js';

export interface ApiSurface {
  /** By the name a user imports. */
  exported: Map<string, ts.Symbol>;
  /** The exports' declarations, and those of the package that they refer to, however indirectly. */
  declarations: Set<ts.Node>;
}

export function surfaceOf(program: ts.Program, entryFile: string): ApiSurface {
  const checker = program.getTypeChecker();
  const resolve = (symbol: ts.Symbol) =>
    symbol.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(symbol) : symbol;
  const exported = new Map(
    exportsOf(program, entryFile).map((symbol) => [symbol.name, resolve(symbol)]),
  );
  const augmentations = ownFiles(program).flatMap((file) => file.statements.filter(isAugmentation));
  const declarations = new Set([
    ...[...exported.values()].flatMap(declarationsOf),
    ...augmentations,
  ]);
  for (const declaration of declarations) {
    for (const name of descendants(declaration).filter(ts.isIdentifier)) {
      const symbol = checker.getSymbolAtLocation(name);
      if (symbol) declarationsOf(resolve(symbol)).forEach((node) => declarations.add(node));
    }
  }
  return { exported, declarations };
}

export function ownFiles(program: ts.Program): ts.SourceFile[] {
  return program.getSourceFiles().filter(isOwnFile);
}

/** The lines that mention the type `any`. */
export function usesOfAny({ declarations }: ApiSurface): string[] {
  const uses = [...declarations]
    .flatMap((node) => descendants(node))
    .filter(({ kind }) => kind === ts.SyntaxKind.AnyKeyword);
  return uses.map((node) => {
    const file = node.getSourceFile();
    return file.text.split('\n')[file.getLineAndCharacterOfPosition(node.end).line]!.trim();
  });
}

/** Leaves out comments, file names and what `shownElsewhere` holds, so only a change that users can notice changes the text. */
export function printSurface(
  { exported, declarations }: ApiSurface,
  shownElsewhere = new Set<ts.Node>(),
): string {
  const remaining = new Set([...declarations].filter((node) => !shownElsewhere.has(node)));
  const exports = [...exported]
    .sort(([a], [b]) => a.localeCompare(b, 'en'))
    .map(([name, symbol]) => {
      const texts = declarationsOf(symbol)
        .filter((node) => remaining.delete(node))
        .map(print);
      if (texts.length > 0 && name === symbol.name)
        return texts.map((text) => `export ${text}`).join('');
      return `${texts.join('')}export { ${name === symbol.name ? name : `${symbol.name} as ${name}`} };\n`;
    });
  const others = [...remaining].map(print).sort();
  return [
    ...exports,
    ...(others.length > 0 ? ['// Not exported, but part of the types.\n', ...others] : []),
  ].join('\n');
}

function isOwnFile(file: ts.SourceFile): boolean {
  return !file.fileName.includes('/node_modules/');
}

function isAugmentation(node: ts.Node): boolean {
  return (
    ts.isModuleDeclaration(node) && (ts.isStringLiteral(node.name) || node.name.text === 'global')
  );
}

/** The statements at the top of the package's own files that declare a symbol. */
function declarationsOf(symbol: ts.Symbol): ts.Node[] {
  return (symbol.declarations ?? [])
    .map((node): ts.Node => (ts.isVariableDeclaration(node) ? node.parent.parent : node))
    .filter(({ parent }) => parent && ts.isSourceFile(parent) && isOwnFile(parent));
}

const printer = ts.createPrinter({ removeComments: true, newLine: ts.NewLineKind.LineFeed });

function print(node: ts.Node): string {
  return `${printer.printNode(ts.EmitHint.Unspecified, node, node.getSourceFile())}\n`
    .replace(/^(export )?(declare (?!module|global))?/, '')
    .replace(/^ +(#private|private (readonly )?\w+);\n/gm, '')
    .replace(/import\(["']\.[^)]*\)\./g, '');
}
