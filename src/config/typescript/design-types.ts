// A type that is still named in decorator metadata may be a class, or may not exist at run time.
// These edits to the compiler's output make both harmless. They move no line.
import type { Compiled } from './compile.js';
import { bindingsIn, bindingsOf, IMPORT, importStatement } from './import-statements.js';

/** Marks an import that counts as empty if it cannot be found. */
export const TYPES_ONLY_PREFIX = 'types-only:';

const NAME = String.raw`[\p{ID_Continue}$]+`;
const UNDEFINED = String.raw`=== "undefined"(?: \|\| typeof \S+ === "undefined")*`;
const DESIGN_TYPE = new RegExp(
  String.raw`typeof (${NAME}) ${UNDEFINED} \? Object : \1((?:\.${NAME})*)`,
  'gu',
);

/** The code with each such type read through `__runtime.designType()`. */
export function guardDesignTypes(compiled: Compiled): string {
  const onlyTypes = importedOnlyAsTypes(compiled);
  const references = new Map<string, string>();

  // A module cannot be asked by name for an interface, but its namespace can.
  function splitImport(statement: string, clause: string, specifier: string, at: number): string {
    const bindings = bindingsOf(clause);
    const types = bindings.filter(({ local }) => onlyTypes.has(local));
    const values = bindings.filter(({ local }) => !onlyTypes.has(local));
    if (types.length === 0) return statement;

    const namespace = { local: `__types${at}`, imported: '*' };
    for (const { local, imported } of types)
      references.set(local, readExport(namespace.local, imported));
    const source = values.length === 0 ? TYPES_ONLY_PREFIX + specifier : specifier;
    return [namespace, ...values].map((binding) => importStatement(binding, source)).join(' ');
  }

  const guard = (_match: string, name: string, members: string): string =>
    `__runtime.designType(() => ${references.get(name) ?? name}${members})`;
  return compiled.code.replace(IMPORT, splitImport).replace(DESIGN_TYPE, guard);
}

export function readExport(namespace: string, imported: string): string {
  return `__runtime.exportOf(${namespace}, "${imported.replaceAll('"', '')}")`;
}

function importedOnlyAsTypes(compiled: Compiled): Set<string> {
  const named = new Set([...compiled.code.matchAll(DESIGN_TYPE)].map(([, name]) => name));
  const imported = bindingsIn(compiled.code).filter(({ local }) => named.has(local));
  const names = new Set(imported.map(({ local }) => local));
  if (names.size === 0) return names;
  for (const { local } of bindingsIn(compiled.withoutMetadata())) names.delete(local);
  return names;
}
