import { compileFunction } from 'node:vm';
import type * as Sucrase from 'sucrase';
import { compile } from './compile.js';
import { guardDesignTypes } from './design-types.js';
import { specifiersIn } from './import-statements.js';
import { requireDependency } from './own-file.js';

export interface CommonJsModule {
  /** Undefined if the file uses what only an ES module has, such as a top-level `await`. */
  code?: string;
  imports: string[];
  exportNames: string[];
  /** The modules of its `export * from`. */
  reexports: string[];
}

/** What the compiled code requires our runtime by. */
export const RUNTIME_SPECIFIER = 'typeorm-bundle:runtime';

const WRAPPER_NAMES = ['exports', 'require', 'module', '__filename', '__dirname'];
const MAY_NEED_ES_MODULE = /\bawait\b|import\.meta|\b(const|let) (require|exports|module|__)/;
const EXPORT_NAME = /\bexports\.([\p{ID_Continue}$]+) =|_createNamedExportFrom\(\w+, '([^']+)'/gu;

/** Declared last, it replaces Sucrase's helper of the same name. */
const NAMESPACE_HELPER =
  '\nfunction _interopRequireWildcard(module) { return __runtime.namespaceOf(module); }';

/** A TypeScript file as tsc compiles it for CommonJS: imports run where they stand, and are live. */
export function asCommonJs(file: string): CommonJsModule {
  const compiled = compile(file);
  const { transform } = requireDependency('sucrase') as typeof Sucrase;
  const { code: body } = transform(guardDesignTypes(compiled), {
    transforms: ['imports'],
    disableESTransforms: true,
    preserveDynamicImport: true,
  });
  const names = [...body.matchAll(EXPORT_NAME)].map(([, own, passedOn = '']) => own ?? passedOn);
  const exportNames = [...new Set(names)];
  const code = prologue(exportNames) + body + NAMESPACE_HELPER;
  return {
    code: runsAsCommonJs(code) ? code + compiled.sourceMap : undefined,
    imports: specifiersIn(compiled.code),
    exportNames,
    reexports: specifiersIn(compiled.code.match(/^export \* from .*/gm)?.join('\n') ?? ''),
  };
}

/** As in tsc's output, exports exist from the start, so that an index in a cycle passes them on. */
function prologue(exportNames: string[]): string {
  const reserved = exportNames.map((name) => `exports[${JSON.stringify(name)}] = `).join('');
  return `"use strict"; const __runtime = module.require("${RUNTIME_SPECIFIER}"); ${reserved}void 0;`;
}

function runsAsCommonJs(code: string): boolean {
  try {
    if (MAY_NEED_ES_MODULE.test(code.replace('const __runtime', '')))
      compileFunction(code, WRAPPER_NAMES);
    return true;
  } catch {
    return false;
  }
}
