// Reads and writes the import statements of the compiler's output, which has one to a line.

export interface Binding {
  local: string;
  /** An export's name, or `*`. */
  imported: string;
}

export const IMPORT = /(?<=^|; )import ([^;\n]+) from "([^"]+)";/gm;
const ANY_SOURCE = /^(?:import|export)(?: .+ from)? "([^"]+)"(?: with .+)?;$/gm;

/** What a module imports or re-exports. */
export function specifiersIn(code: string): string[] {
  return [...code.matchAll(ANY_SOURCE)].map(([, specifier = '']) => specifier);
}

export function bindingsIn(code: string): Binding[] {
  return [...code.matchAll(IMPORT)].flatMap(([, clause = '']) => bindingsOf(clause));
}

/** The bindings of a clause such as `a, { b as c }`. */
export function bindingsOf(clause: string): Binding[] {
  const [outside = '', inside = ''] = clause.split(/[{}]/);
  return [...parseList(outside, 'default'), ...parseList(inside)];
}

export function importStatement({ local, imported }: Binding, specifier: string): string {
  const clause = imported === '*' ? `* as ${local}` : `{ ${imported} as ${local} }`;
  return `import ${clause} from ${JSON.stringify(specifier)};`;
}

function parseList(list: string, implied?: string): Binding[] {
  const parts = list.split(',').map((part) => part.trim());
  return parts.filter(Boolean).map((part) => {
    const [name = '', alias] = part.split(' as ');
    return alias ? { imported: name, local: alias } : { imported: implied ?? name, local: name };
  });
}
