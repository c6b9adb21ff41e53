import { join } from 'node:path';
import ts from 'typescript';
import { CHECKOUT } from '../support/project.js';

/** What a user's strict project would have. */
const OPTIONS: ts.CompilerOptions = {
  target: ts.ScriptTarget.ES2023,
  module: ts.ModuleKind.NodeNext,
  lib: ['lib.es2023.d.ts', 'lib.esnext.disposable.d.ts'],
  types: ['node'],
  typeRoots: [join(CHECKOUT, 'node_modules/@types')],
  strict: true,
  experimentalDecorators: true,
  emitDecoratorMetadata: true,
  useDefineForClassFields: false,
  noEmit: true,
};

export function compile(files: string[], previous?: ts.Program): ts.Program {
  const host = ts.createCompilerHost(OPTIONS, true);
  const parse = host.getSourceFile;
  host.getSourceFile = (file, ...rest) => previous?.getSourceFile(file) ?? parse(file, ...rest);
  return ts.createProgram(files, OPTIONS, host);
}

export function exportsOf(program: ts.Program, path: string): ts.Symbol[] {
  const file = program.getSourceFile(path);
  if (!file) throw new Error(`${path} does not exist. Run npm run build.`);
  const checker = program.getTypeChecker();
  return checker.getExportsOfModule(checker.getSymbolAtLocation(file)!);
}

export function errorsIn(
  program: ts.Program,
  file: ts.SourceFile,
): { line: number; message: string }[] {
  return [...program.getSyntacticDiagnostics(file), ...program.getSemanticDiagnostics(file)].map(
    ({ start, messageText }) => ({
      line: file.getLineAndCharacterOfPosition(start ?? 0).line + 1,
      message: ts.flattenDiagnosticMessageText(messageText, '\n'),
    }),
  );
}

export function descendants(node: ts.Node, found: ts.Node[] = []): ts.Node[] {
  found.push(node);
  node.forEachChild((child) => void descendants(child, found));
  return found;
}
