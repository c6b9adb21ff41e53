import { configError } from '../settings/config-error.js';
import type { UrlParts } from './url-parts.js';

/** Options by their name in lower case without `-` and `_`, as tools spell them in every way. */
export type OptionTable = Record<string, (parts: UrlParts, value: OptionValue) => unknown>;

const LONGEST_TIMER = 2 ** 31 - 1;

/** The value of one option in a URL. Errors never quote it. */
export class OptionValue {
  /** As the URL spells it. */
  readonly name: string;
  readonly text: string;
  readonly #path: string;

  constructor(name: string, text: string, path: string) {
    this.name = name;
    this.text = text;
    this.#path = path;
  }

  /** `problem` continues "which …". */
  refuse(problem: string): never {
    throw configError(this.#path, `has the option "${this.name}", which ${problem}.`);
  }

  flag(): boolean {
    if (/^(true|yes|on|1)$/i.test(this.text)) return true;
    if (/^(false|no|off|0)$/i.test(this.text)) return false;
    return this.refuse('must be true or false');
  }

  whole(least = 0): number {
    const valid = /^\d+$/.test(this.text) && Number(this.text) >= least;
    return valid ? Number(this.text) : this.refuse(`must be a whole number from ${least}`);
  }

  /** In milliseconds. The tools that write these URLs take 0 for "no limit". */
  duration(unit: 'seconds' | 'milliseconds'): number | undefined {
    if (!/^\d+(\.\d+)?$/.test(this.text)) this.refuse(`must be a number of ${unit}`);
    const milliseconds = Math.ceil(Number(this.text) * (unit === 'seconds' ? 1000 : 1));
    return milliseconds === 0 ? undefined : Math.min(milliseconds, LONGEST_TIMER);
  }

  /** A duration where there must be one. */
  timeout(unit: 'seconds' | 'milliseconds'): number {
    return this.duration(unit) ?? LONGEST_TIMER;
  }

  json(): unknown {
    try {
      return JSON.parse(this.text);
    } catch {
      return this.refuse('is not valid JSON');
    }
  }

  oneOf<T>(choices: Record<string, T>, expected: string): T {
    const spelling = this.text.toLowerCase().replaceAll('_', '-');
    const match = Object.entries(choices).find(([name]) => name === spelling);
    return match ? match[1] : this.refuse(`must be ${expected}`);
  }
}

/** One entry of an option table for each of `names`. */
export function each(names: string[], apply: OptionTable[string]): OptionTable {
  return Object.fromEntries(names.map((name) => [name, apply]));
}
