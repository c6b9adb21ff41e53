import { posix } from 'node:path';
import ts from 'typescript';
import { descendants } from './compiler.js';

export interface Sample {
  /** Relative to the page's folder. */
  path: string;
  /** The page's line on which the code starts. */
  line: number;
  code: string;
}

/** A name that a sample may use without importing it, and the statement that supplies it. */
export type Supplies = Map<string, string>;

const BLOCK = /^[ \t]*(?:```(?:ts|typescript)\b[^\n]*\n([^]*?)^[ \t]*```|<!-- ts\n([^]*?)-->)/gm;
const PATH_COMMENT = /^\s*\/\/ ((?:[\w-][\w.-]*\/)*[\w-][\w.-]*\.[cm]?ts)\n/;

/** Makes a module of each TypeScript block of a page, hidden ones included. See docs/testing.md for the rules. */
export function samplesOf(markdown: string, everywhere: Supplies): Sample[] {
  const page = markdown.replaceAll('\r\n', '\n');
  const supplies = new Map(everywhere);
  const samples: Sample[] = [];
  for (const match of page.matchAll(BLOCK)) {
    const code = match[1] ?? match[2]!;
    const line = page.slice(0, match.index).split('\n').length + 1;
    const ownPath = PATH_COMMENT.exec(code)?.[1];
    const isTaken = samples.some(({ path }) => path === ownPath);
    const path =
      ownPath && !isTaken ? ownPath : posix.join(posix.dirname(ownPath ?? '.'), `line-${line}.ts`);

    const source = ts.createSourceFile(path, code, ts.ScriptTarget.Latest);
    const declared = new Set(source.statements.flatMap(declaredNames));
    const mentioned = new Set(
      descendants(source)
        .filter(ts.isIdentifier)
        .map(({ text }) => text),
    );
    const imports = ownPath
      ? []
      : [...mentioned]
          .filter((name) => !declared.has(name))
          .flatMap((name) => supplies.get(name) ?? []);
    const exports = `export { ${[...declared].map((name) => `${name} as $${name}`).join(', ')} };`;
    // Additions go last, which keeps the line numbers.
    samples.push({ path, line, code: [code, ...imports, exports].join('\n') });
    for (const name of declared)
      supplies.set(name, `import { $${name} as ${name} } from './${path.replace(/ts$/, 'js')}';`);
  }
  return samples;
}

function declaredNames(node: ts.Node): string[] {
  if (ts.isImportDeclaration(node)) {
    const { name, namedBindings } = node.importClause ?? {};
    const bindings =
      namedBindings && ts.isNamedImports(namedBindings) ? namedBindings.elements : [namedBindings];
    return [name, ...bindings.map((binding) => binding?.name)].flatMap(
      (identifier) => identifier?.text ?? [],
    );
  }
  if (ts.isVariableStatement(node)) return node.declarationList.declarations.flatMap(declaredNames);
  const { name } = node as ts.NamedDeclaration;
  if (!name || ts.isModuleDeclaration(node)) return [];
  if (ts.isObjectBindingPattern(name) || ts.isArrayBindingPattern(name))
    return [...name.elements].flatMap(declaredNames);
  return ts.isIdentifier(name) ? [name.text] : [];
}
