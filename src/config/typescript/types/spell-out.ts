// tsc reads the whole program, while our compiler sees one file. So before compiling, we write into
// the file what tsc would have learnt from the others. No line moves.
import type { ExportNamedDeclaration, Node } from '@babel/types';
import {
  declarationOf,
  importedModule,
  memberOf,
  parseFile,
  type Meaning,
  type Placed,
  type Scope,
} from './declarations.js';
import { plainTypeOf } from './plain-type.js';

interface Edit {
  start: number;
  end: number;
  text: string;
}

const NEEDS_OTHER_FILES = /(^|[\s({;])@[A-Za-z_$]|\bexport\s*\{/;

/** Replaces aliases and enums on decorated members, and marks exports that are only types. */
export function spellOutTypes(file: string, source: string): string {
  const scope = NEEDS_OTHER_FILES.test(source) ? parseFile(file, source)?.scope : undefined;
  if (!scope) return source;
  const edits = scope.statements.flatMap((statement) => editsIn(statement, scope));
  return edits.sort((a, b) => b.start - a.start).reduce(applyEdit, source);
}

function editsIn(node: Node, scope: Scope): Edit[] {
  if (node.type === 'ExportNamedDeclaration')
    return node.declaration ? editsIn(node.declaration, scope) : markTypeExports(node, scope);
  if (node.type === 'ExportDefaultDeclaration') return editsIn(node.declaration, scope);
  if (node.type === 'TSModuleDeclaration' && node.body?.type === 'TSModuleBlock') {
    const statements = node.body.body;
    return statements.flatMap((inner) => editsIn(inner, { ...scope, statements, outer: scope }));
  }
  if (node.type !== 'ClassDeclaration') return [];
  return node.body.body.flatMap(annotationsOf).flatMap((type) => replaceType(type, scope));
}

/** The types of a member that decorator metadata may record. */
function annotationsOf(member: Node): Node[] {
  if (member.type === 'ClassMethod') return member.params.flatMap(annotationsOf);
  if (member.type === 'TSParameterProperty') return annotationsOf(member.parameter);
  if (member.type === 'ClassProperty' && !member.decorators?.length) return [];
  const annotation = 'typeAnnotation' in member ? member.typeAnnotation : undefined;
  return annotation?.type === 'TSTypeAnnotation' ? [annotation.typeAnnotation] : [];
}

function replaceType(node: Node, scope: Scope): Edit[] {
  if (node.type === 'TSUnionType' || node.type === 'TSIntersectionType')
    return node.types.flatMap((part) => replaceType(part, scope));
  if (node.type === 'TSParenthesizedType') return replaceType(node.typeAnnotation, scope);
  if (node.type !== 'TSTypeReference') return [];
  // As in tsc, the reference's own type arguments play no part.
  const declared = declarationOf(node.typeName, scope, 'type');
  const text = declared && plainTypeOf(declared);
  return text ? [{ start: Number(node.start), end: Number(node.end), text }] : [];
}

/** An ES module cannot export an interface, and tsc leaves it out. */
function markTypeExports(statement: ExportNamedDeclaration, scope: Scope): Edit[] {
  if (statement.exportKind === 'type') return [];
  const module = statement.source && importedModule(statement.source.value, scope);
  if (statement.source && !module) return [];
  return statement.specifiers.flatMap((specifier) => {
    if (specifier.type !== 'ExportSpecifier' || specifier.exportKind === 'type') return [];
    const find = (meaning: Meaning): Placed | undefined =>
      module
        ? memberOf(module, specifier.local.name, meaning)
        : declarationOf(specifier.local, scope, meaning);
    const start = Number(specifier.start);
    return !find('value') && find('type') ? [{ start, end: start, text: 'type ' }] : [];
  });
}

function applyEdit(source: string, { start, end, text }: Edit): string {
  const lineBreaks = source.slice(start, end).replace(/[^\n]/g, '');
  return source.slice(0, start) + lineBreaks + text + source.slice(end);
}
