import { pathToFileURL } from 'node:url';
import { compile } from './compile.js';
import { guardDesignTypes, readExport, TYPES_ONLY_PREFIX } from './design-types.js';
import { bindingsOf, IMPORT } from './import-statements.js';
import { locate } from './locate.js';
import { isCommonJs, isTypeScript } from './module-kind.js';
import { loaderFile, resolveDependency } from './own-file.js';

const HELPERS = '@oxc-project/runtime/helpers/';
const RUNTIME = JSON.stringify(pathToFileURL(loaderFile('runtime.js')).href);

const COMMONJS_NAMES = {
  require: '__runtime.createRequire(import.meta.url)',
  __filename: 'import.meta.filename',
  __dirname: 'import.meta.dirname',
};

/** A TypeScript file as an ES module. The edits move no line, so the source map stays true. */
export function asEsModule(file: string): string {
  const compiled = compile(file);
  const linked = guardDesignTypes(compiled).replace(
    IMPORT,
    (statement, clause: string, specifier: string, at: number) => {
      if (specifier.startsWith(HELPERS)) return `import ${clause} from "${helperUrl(specifier)}";`;
      return readsAsRequired(specifier, file) ? asRequired(clause, specifier, at) : statement;
    },
  );
  const code = isCommonJs(file) ? withCommonJsNames(linked) : linked;
  const runtime = code.includes('__runtime.') ? `\nimport * as __runtime from ${RUNTIME};` : '';
  return code + runtime + compiled.sourceMap;
}

/** The helpers are our dependency, not the user's. */
function helperUrl(specifier: string): string {
  return pathToFileURL(resolveDependency(specifier.replace(HELPERS, `${HELPERS}esm/`))).href;
}

/** Node shows `import` no key of a JSON file, and not every export of a CommonJS one. */
function readsAsRequired(specifier: string, importer: string): boolean {
  if (specifier.startsWith(TYPES_ONLY_PREFIX)) return false;
  if (specifier.endsWith('.json')) return true;
  return isCommonJs(importer) && !isTypeScript(locate(specifier, importer) ?? '');
}

function asRequired(clause: string, specifier: string, at: number): string {
  const namespace = `__module${at}`;
  const constants = bindingsOf(clause).map(
    ({ local, imported }) => `const ${local} = ${readExport(namespace, imported)};`,
  );
  return [`import * as ${namespace} from "${specifier}";`, ...constants].join(' ');
}

/** For a file of a CommonJS project that can run only as an ES module. */
function withCommonJsNames(code: string): string {
  const needs = (name: string): boolean =>
    code.includes(name) && !new RegExp(`\\b(const|let|var|function) ${name}\\b`).test(code);
  const declarations = Object.entries(COMMONJS_NAMES)
    .filter(([name]) => needs(name))
    .map(([name, value]) => `const ${name} = ${value}; `);
  const body = declarations.join('') + code;
  if (!/^module\.exports\b/m.test(code) || /^export default\b/m.test(code)) return body;
  return `const module = { exports: {} }; ${body}\nexport default module.exports;`;
}
