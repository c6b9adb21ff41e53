const CLOSING_EXTENSIONS = /^\.\{[\w,]+\}$/;

/** The globs that braces stand for, left to right. A closing list of extensions stays as it is. */
export function alternativesOf(pattern: string): string[] {
  const open = pattern.indexOf('{');
  if (open === -1 || CLOSING_EXTENSIONS.test(pattern.slice(open - 1))) return [pattern];
  const group = readGroup(pattern, open);
  if (!group) return [pattern];
  const before = pattern.slice(0, open);
  return group.choices.flatMap((choice) => alternativesOf(before + choice + group.after));
}

/** The choices in the braces that start at `open`, unless they never close. */
function readGroup(
  pattern: string,
  open: number,
): { choices: string[]; after: string } | undefined {
  const choices: string[] = [];
  let depth = 0;
  let start = open + 1;
  for (let at = open; at < pattern.length; at++) {
    const character = pattern[at];
    if (character === '{') depth++;
    if (depth === 1 && (character === ',' || character === '}')) {
      choices.push(pattern.slice(start, at));
      start = at + 1;
    }
    if (character === '}') depth--;
    if (depth === 0) return { choices, after: pattern.slice(start) };
  }
  return undefined;
}
