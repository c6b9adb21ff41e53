// The compiler sees one file at a time and always writes an ES module. These edits to its output, which has one
// import per line, make that module behave as tsc's would. They move no line, so the source map stays true.

import { createRequire } from 'node:module';
import { pathToFileURL } from 'node:url';
import { loaderFile } from './own-file.js';

export const TYPES_ONLY_PREFIX = 'types-only:';

export interface RewriteContext {
  commonJs: boolean;
  /** The same file compiled without decorator metadata: it imports only what is used as a value. */
  withoutMetadata(): string;
  isPackage(specifier: string): boolean;
}

interface Binding {
  local: string;
  /** An export's name, or `*`. */
  imported: string;
}

const RUNTIME = JSON.stringify(pathToFileURL(loaderFile('runtime.js')).href);
const HELPERS = '@oxc-project/runtime/';
const IMPORT = /^import (.+) from "([^"]+)";$/gm;
const DESIGN_TYPE =
  /typeof ([\p{ID_Continue}$]+) === "undefined"(?: \|\| typeof \S+ === "undefined")* \? Object : \1((?:\.[\p{ID_Continue}$]+)*)/gu;

export function rewrite(code: string, context: RewriteContext): string {
  const typeNames = new Set([...code.matchAll(DESIGN_TYPE)].map(([, name]) => name));
  const valueImports = typeNames.size === 0 ? [] : [...context.withoutMetadata().matchAll(IMPORT)];
  const valueNames = new Set(
    valueImports.flatMap(([, clause]) => bindingsOf(clause as string).map(({ local }) => local)),
  );
  const typeReferences = new Map<string, string>();

  const withImports = code.replace(
    IMPORT,
    (statement, clause: string, specifier: string, offset: number) => {
      if (specifier.startsWith(HELPERS))
        return `import ${clause} from ${JSON.stringify(helperUrl(specifier))};`;
      const bindings = bindingsOf(clause);
      // A name used only as a type may be an interface, which a module cannot be asked for by name.
      const types = bindings.filter(({ local }) => typeNames.has(local) && !valueNames.has(local));
      const values = bindings.filter((binding) => !types.includes(binding));
      const asCommonJs = context.commonJs && context.isPackage(specifier);
      if (types.length === 0 && !asCommonJs) return statement;

      const namespace = `__module${offset}`;
      for (const { local, imported } of types)
        typeReferences.set(local, readExport(namespace, imported));
      const source = JSON.stringify(
        values.length === 0 ? TYPES_ONLY_PREFIX + specifier : specifier,
      );
      const valueStatements = values.map((binding) =>
        asCommonJs
          ? `const ${binding.local} = ${readExport(namespace, binding.imported)};`
          : importStatement(binding, source),
      );
      return [`import * as ${namespace} from ${source};`, ...valueStatements].join(' ');
    },
  );

  const body = withImports.replace(DESIGN_TYPE, (_match, name: string, members: string) => {
    return `__runtime.designType(() => ${typeReferences.get(name) ?? name}${members})`;
  });
  const module = context.commonJs ? withCommonJsNames(body) : body;
  return module.includes('__runtime.')
    ? `${module}\nimport * as __runtime from ${RUNTIME};`
    : module;
}

/** The helpers are our dependency, not the user's. Node 20 gives loader hooks no `import.meta.resolve`. */
function helperUrl(specifier: string): string {
  return pathToFileURL(
    createRequire(loaderFile('rewrite.js')).resolve(
      specifier.replace('/helpers/', '/helpers/esm/'),
    ),
  ).href;
}

function bindingsOf(clause: string): Binding[] {
  const [outside = '', inside = ''] = clause.split(/[{}]/);
  const parse = (list: string, implied?: string): Binding[] =>
    list
      .split(',')
      .map((part) => part.trim())
      .filter(Boolean)
      .map((part) => {
        const [name = '', alias] = part.split(' as ');
        return alias
          ? { imported: name.replaceAll('"', ''), local: alias }
          : { imported: implied ?? name, local: name };
      });
  return [...parse(outside, 'default'), ...parse(inside)];
}

function importStatement({ local, imported }: Binding, source: string): string {
  return `import ${imported === '*' ? `* as ${local}` : `{ ${JSON.stringify(imported)} as ${local} }`} from ${source};`;
}

function readExport(namespace: string, imported: string): string {
  return `__runtime.exportOf(${namespace}, ${JSON.stringify(imported)})`;
}

const COMMONJS_NAMES = {
  require: '__runtime.createRequire(import.meta.url)',
  __filename: 'import.meta.filename',
  __dirname: 'import.meta.dirname',
};

function withCommonJsNames(code: string): string {
  const needs = (name: string): boolean =>
    code.includes(name) && !new RegExp(`\\b(const|let|var|function) ${name}\\b`).test(code);
  const declarations = Object.entries(COMMONJS_NAMES).map(([name, value]) =>
    needs(name) ? `const ${name} = ${value}; ` : '',
  );
  const body = declarations.join('') + code.replace(/^#!.*/, '');
  if (!/^module\.exports\b/m.test(code) || /^export default\b/m.test(code)) return body;
  return `const module = { exports: {} }; ${body}\nexport default module.exports;`;
}
