import { BundleError } from './bundle-error.js';
import { suggest } from './suggest.js';
import { kindOf } from './value-kind.js';

/** Every option of a function, and whether it takes only `true` and `false`. */
export type OptionKinds<Options> = {
  readonly [Name in keyof Options]-?: Options[Name] extends boolean | undefined ? 'flag' : 'value';
};

/**
 * For calls that change a database. Files are run without a type check, so a misspelt `dryRun` would
 * otherwise run for real, and `allowDataLoss: 'false'` from the environment would count as consent.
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
  for (const [name, value] of Object.entries(options)) {
    if (!Object.hasOwn(kinds, name))
      throw refuse(`has no option "${name}".${suggest(name, Object.keys(kinds))}`);
    if (kinds[name] === 'flag' && typeof (value ?? false) !== 'boolean')
      throw refuse(`takes "${name}" as true or false, not ${kindOf(value)}.`);
  }
}
