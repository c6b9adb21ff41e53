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
  const lines = note ? printComment(note, INDENT) : [];
  for (const each of decorators) lines.push(print(callOf(each), INDENT));
  lines.push(printDeclaration(name, type));
  return lines.join('\n');
}

function printDeclaration(name: string, type: string[]): string {
  const oneLine = `${INDENT}${name}!: ${type.join(' | ')};`;
  if (oneLine.length <= LINE_WIDTH || type.length === 1) return oneLine;
  const members = type.map((member) => `\n${INDENT}${INDENT}| ${member}`);
  return `${INDENT}${name}!:${members.join('')};`;
}

function packageImports({ decorators, properties }: ClassBody): string[] {
  const used = new Set(decorators.map(({ name }) => name));
  for (const property of properties) for (const { name } of property.decorators) used.add(name);
  const names = [...used].sort();
  const ours = names.filter((name) => BUNDLE_DECORATORS.has(name));
  const typeorms = names.filter((name) => !BUNDLE_DECORATORS.has(name));
  const isRelation = (member: string): boolean => member.startsWith('Relation<');
  if (properties.some(({ type }) => type.some(isRelation))) typeorms.push('type Relation');
  return [...importOf(typeorms, 'typeorm'), ...importOf(ours, 'typeorm-bundle')];
}

function classImports(own: ClassLocation, uses: ClassLocation[], extension: string): string[] {
  const others = new Map(uses.map(({ className, path }) => [className, path]));
  others.delete(own.className);
  const byPath = [...others].sort(([, a], [, b]) => a.localeCompare(b, 'en'));
  return byPath.flatMap(([className, path]) => {
    const relative = pathFrom(posix.dirname(own.path), path);
    const compiled = relative.replace(/\.[jt]s$/, extension).replace(/\.([cm])ts$/, '.$1js');
    return importOf([className], compiled.startsWith('../') ? compiled : `./${compiled}`);
  });
}

/** Nearly every file is in the same folder, which is much quicker to see than to work out. */
function pathFrom(folder: string, path: string): string {
  return posix.dirname(path) === folder ? posix.basename(path) : posix.relative(folder, path);
}

function importOf(names: string[], from: string): string[] {
  if (names.length === 0) return [];
  const items = names.map((name) => source(name).code);
  const list: Group = { kind: 'object', open: '{', items, close: '}' };
  return [print(list, '', 'import ', ` from ${stringLiteral(from)};`)];
}
