import { posix } from 'node:path';
import { callOf, source, stringLiteral, type Decorator, type Group } from './code.js';
import { INDENT, LINE_WIDTH, print, printComment } from './print.js';

/** A class, and its file as a path with forward slashes. */
export interface ClassLocation {
  className: string;
  path: string;
}

export interface Property {
  name: string;
  /** The members of a union. */
  type: string[];
  decorators: Decorator[];
  note?: string;
}

export interface ClassBody {
  notes: string[];
  decorators: Decorator[];
  properties: Property[];
  uses: ClassLocation[];
}

/** The decorators that come from this package. All others are TypeORM's. */
export const BUNDLE_DECORATORS = new Set(['MysqlColumn', 'MysqlTable', 'MysqlView']);

export function entityFile(own: ClassLocation, body: ClassBody, importExtension: string): string {
  const lines = [
    ...packageImports(body),
    ...classImports(own, body.uses, importExtension),
    '',
    ...body.notes.flatMap((note) => printComment(note, '')),
    ...body.decorators.map((each) => print(callOf(each), '')),
  ];
  const properties = body.properties.map(printProperty).join('\n\n');
  const members = properties ? `\n${properties}\n` : '';
  return `${lines.join('\n')}\nexport class ${own.className} {${members}}\n`;
}

function printProperty({ name, type, decorators, note }: Property): string {
  const oneLine = `${INDENT}${name}!: ${type.join(' | ')};`;
  const members = type.map((member) => `\n${INDENT}${INDENT}| ${member}`);
  return [
    ...(note ? printComment(note, INDENT) : []),
    ...decorators.map((each) => print(callOf(each), INDENT)),
    oneLine.length > LINE_WIDTH && type.length > 1
      ? `${INDENT}${name}!:${members.join('')};`
      : oneLine,
  ].join('\n');
}

function packageImports({ decorators, properties }: ClassBody): string[] {
  const all = [...decorators, ...properties.flatMap((property) => property.decorators)];
  const names = [...new Set(all.map(({ name }) => name))].sort();
  const ours = names.filter((name) => BUNDLE_DECORATORS.has(name));
  const typeorms = names.filter((name) => !BUNDLE_DECORATORS.has(name));
  const types = properties.flatMap(({ type }) => type);
  if (types.some((type) => type.startsWith('Relation<'))) typeorms.push('type Relation');
  return [...importOf(typeorms, 'typeorm'), ...importOf(ours, 'typeorm-bundle')];
}

function classImports(own: ClassLocation, uses: ClassLocation[], extension: string): string[] {
  const others = new Map(uses.map(({ className, path }) => [className, path]));
  others.delete(own.className);
  const byPath = [...others].sort(([, a], [, b]) => a.localeCompare(b, 'en'));
  return byPath.flatMap(([className, path]) => {
    const relative = posix.relative(posix.dirname(own.path), path);
    const compiled = relative.replace(/\.[jt]s$/, extension).replace(/\.([cm])ts$/, '.$1js');
    return importOf([className], compiled.startsWith('../') ? compiled : `./${compiled}`);
  });
}

function importOf(names: string[], from: string): string[] {
  if (names.length === 0) return [];
  const items = names.map((name) => source(name).code);
  const list: Group = { kind: 'object', open: '{', items, close: '}' };
  return [print(list, '', 'import ', ` from ${stringLiteral(from)};`)];
}
