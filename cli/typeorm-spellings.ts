// TypeORM reads its flags with yargs, which accepts several spellings of each.
const SPELLINGS: Record<string, string> = {
  '--dataSource': '--data-source',
  '--d': '--data-source',
  '--outputJs': '--output-js',
  '--dr': '--dryrun',
  '--ch': '--check',
  '--o': '-o',
  '--p': '-p',
  '--t': '-t',
  '--f': '-f',
};

const SWITCH = /^(-[opf]|--(output-js|esm|pretty|dryrun|check|fake))$/;

/** The arguments with TypeORM's flags spelt as our commands declare them. */
export function withUsualSpellings(words: string[]): string[] {
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  const own = words.slice(0, end).flatMap(respell);
  const isTypeormCommand = own.some((word) => word.startsWith('migration:'));
  return [...(isTypeormCommand ? withoutTruthValues(own) : own), ...words.slice(end)];
}

function respell(word: string): string[] {
  const [, flag = '', value] = /^(--?[\w-]+)(?:=([^]*))?$/.exec(word) ?? [];
  const usual = SPELLINGS[flag] ?? flag;
  const isTypeorms = flag in SPELLINGS || /^-[dt]$/.test(flag) || SWITCH.test(flag);
  if (!isTypeorms) return [word];
  return value === undefined ? [usual] : [usual, value];
}

/** `--fake true` is `--fake`, and `--fake false` is nothing. */
function withoutTruthValues(words: string[]): string[] {
  return words.filter((word, index) => {
    if (SWITCH.test(word)) return words[index + 1] !== 'false';
    return !(/^(true|false)$/.test(word) && SWITCH.test(words[index - 1] ?? ''));
  });
}
