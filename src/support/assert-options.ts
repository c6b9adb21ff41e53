import { BundleError } from './bundle-error.js';
import { suggest } from './suggest.js';
import { kindOf } from './value-kind.js';

/** Every option of a function, and whether it takes only `true` and `false`. */
export type OptionKinds<Options> = {
  readonly [Name in keyof Options]-?: Options[Name] extends boolean | undefined ? 'flag' : 'value';
};

/**
 * For calls that change a database. Files are run without a type check, so a misspelt `dryRun`
 * would otherwise run for real, and `allowDataLoss: 'false'` from the environment would count as
 * consent.
 */
export function assertOptions(
  caller: string,
  options: unknown,
  kinds: Readonly<Record<string, 'flag' | 'value'>>,
): void {
  const refuse = (problem: string): BundleError =>
    new BundleError('ARGUMENT_INVALID', `${caller}() ${problem}`);
  if (typeof options !== 'object' || options === null || Array.isArray(options))
    throw refuse(`takes its options as an object, not ${kindOf(options)}.`);
  assertKnownNames(options, Object.keys(kinds), (problem) => refuse(`has ${problem}`));
  for (const [name, value] of Object.entries(options)) {
    if (kinds[name] === 'flag' && typeof (value ?? false) !== 'boolean')
      throw refuse(`takes "${name}" as true or false, not ${kindOf(value)}.`);
  }
}

/** Throws what `refuse` makes of words such as: no option "wehre". Did you mean "where"? */
export function assertKnownNames(
  options: object,
  known: readonly string[],
  refuse: (problem: string) => Error,
): void {
  const stranger = Object.keys(options).find((name) => !known.includes(name));
  if (stranger !== undefined) throw refuse(`no option "${stranger}".${suggest(stranger, known)}`);
}
