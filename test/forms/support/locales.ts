/** Locales with digits, separators, orders, calendars or day periods of their own. */
const UNUSUAL = [
  'en-US',
  'en-IN',
  'de-AT',
  'de-CH',
  'fr-FR',
  'es',
  'fi',
  'ar-MA',
  'ar-EG',
  'fa',
  'th-TH',
  'my',
  'ja',
  'ko',
  'zh-TW',
  'ky',
  'vi',
  'cy',
  'en-u-ca-ethiopic',
];

/** With `TEST_ALL_LOCALES=1`, also every language that Intl knows, in each of its regions. */
export function localesToTest(): string[] {
  if (!process.env.TEST_ALL_LOCALES) return UNUSUAL;
  const letters = [...'abcdefghijklmnopqrstuvwxyz'];
  const pairs = letters.flatMap((first) => letters.map((second) => first + second));
  const triples = pairs.flatMap((pair) => letters.map((third) => pair + third));
  const known = Intl.NumberFormat.supportedLocalesOf([...pairs, ...triples]);
  const languages = known.filter((tag) => !tag.includes('-'));
  const scripts = ['Adlm', 'Arab', 'Cyrl', 'Deva', 'Hans', 'Hant', 'Latn'];
  const variants = ['001', '150', '419', ...scripts, ...pairs];
  const resolved = languages.flatMap((language) =>
    variants.map(
      (variant) => new Intl.NumberFormat(`${language}-${variant}`).resolvedOptions().locale,
    ),
  );
  return [...new Set([...UNUSUAL, ...languages, ...resolved])];
}
