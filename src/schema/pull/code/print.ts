import { escapeInvisible, stringLiteral, type Code, type Group } from './code.js';

export const LINE_WIDTH = 100;
export const INDENT = '  ';

/** Leaves room for the quotes, a few escapes and the plus sign. */
const TEXT_MARGIN = 12;

/** On one line if that fits, else broken much as Prettier would. `lead` starts the first line. */
export function print(code: Code, indent: string, lead = '', trail = ''): string {
  const oneLine = indent + lead + flat(code) + trail;
  if (oneLine.length <= LINE_WIDTH || code.kind === 'source') return oneLine;
  if (code.kind === 'prefixed') return print(code.value, indent, lead + code.prefix, trail);
  if (code.kind === 'text') return printText(code.text, indent, lead, trail);
  return printGroup(code, indent, lead, trail);
}

export function printComment(text: string, indent: string): string[] {
  const lines = piecesOf(escapeInvisible(text), LINE_WIDTH - indent.length - '// '.length);
  return lines.map((line) => `${indent}// ${line.trimEnd()}`);
}

function flat(code: Code): string {
  if (code.kind === 'source') return code.source;
  if (code.kind === 'text') return stringLiteral(code.text);
  if (code.kind === 'prefixed') return code.prefix + flat(code.value);
  const padding = code.kind === 'object' && code.items.length > 0 ? ' ' : '';
  return code.open + padding + code.items.map(flat).join(', ') + padding + code.close;
}

function printGroup(group: Group, indent: string, lead: string, trail: string): string {
  const last = group.items.at(-1);
  if (group.kind === 'call' && (last?.kind === 'object' || last?.kind === 'list')) {
    const before = group.items.slice(0, -1).map((item) => `${flat(item)}, `);
    const head = lead + group.open + before.join('');
    const hugs = (indent + head + last.open).length <= LINE_WIDTH;
    if (hugs) return printGroup(last, indent, head, group.close + trail);
  }
  const items = group.items.map((item) => print(item, indent + INDENT, '', ','));
  return [indent + lead + group.open, ...items, indent + group.close + trail].join('\n');
}

/** Joined with `+`, so that the value stays exactly what the database has. */
function printText(text: string, indent: string, lead: string, trail: string): string {
  const inner = lead ? indent + INDENT : indent;
  const pieces = piecesOf(text, LINE_WIDTH - inner.length - TEXT_MARGIN);
  const lines = pieces.map((piece) => inner + stringLiteral(piece)).join(' +\n') + trail;
  return lead ? `${indent}${lead.trimEnd()}\n${lines}` : lines;
}

/** Cuts after spaces and commas. The pieces add up to the text. */
function piecesOf(text: string, width: number): string[] {
  const pieces: string[] = [];
  let piece = '';
  for (const word of text.split(/(?<=[ ,\n])(?! )/)) {
    if (piece && piece.length + word.length > width) {
      pieces.push(piece);
      piece = '';
    }
    piece += word;
  }
  return [...pieces, piece];
}
