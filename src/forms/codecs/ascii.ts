const DIGIT = /\p{Nd}/u;
const DIRECTION_MARK = /[\u061c\u200e\u200f\u202a-\u202e\u2066-\u2069]/;
const LOOKALIKES: Readonly<Record<string, string>> = { '−': '-', '’': "'" };

/** Turns the digits of every script, full-width signs and special spaces into their ASCII forms. */
export function toAscii(text: string): string {
  if (!/[^ -~]/.test(text)) return text;
  return text.replace(/[^ -~]/gu, (character) => {
    if (DIGIT.test(character)) return String(valueOfDigit(character));
    if (/\s/.test(character)) return ' ';
    if (DIRECTION_MARK.test(character)) return '';
    if (/[\uff01-\uff5e]/.test(character)) return character.normalize('NFKC');
    return LOOKALIKES[character] ?? character;
  });
}

/** Unicode keeps each script's digits together, from zero to nine. Such runs may adjoin. */
function valueOfDigit(digit: string): number {
  const code = Number(digit.codePointAt(0));
  let first = code;
  while (DIGIT.test(String.fromCodePoint(first - 1))) first--;
  return (code - first) % 10;
}
