import { toUSVString } from 'node:util';
import { splitRoutingPath } from 'hono/utils/url';
import { BundleError, messageOf } from '../../support/bundle-error.js';
import { suggest } from '../../support/suggest.js';

interface Param {
  name: string;
  optional: boolean;
  /** From the path, then from `options.constraints`. */
  patterns: RegExp[];
  /** Whether its pattern may let the value span segments. */
  inline: boolean;
}

const PARAM = /^:([^{}?]+)(?:\{(.+)\})?(\?)?$/;

/**
 * A route's path taken apart, to check constraints, to find duplicates and to build URLs. Matching
 * is the router's job.
 */
export class PathPattern {
  readonly #path: string;
  readonly #segments: (string | Param)[];
  readonly #params: Param[];
  readonly #constraints: [string, RegExp][];

  constructor(path: string, constraints: Record<string, string | RegExp> = {}) {
    this.#path = path;
    if (!path.startsWith('/') && path !== '*') throw this.#invalid('must start with a slash.');
    this.#segments = splitRoutingPath(path).map((segment) => this.#parse(segment));
    this.#params = this.#segments.filter((segment) => typeof segment !== 'string');
    this.#constraints = Object.entries(constraints).map(([name, pattern]) => [
      name,
      this.#anchored(pattern),
    ]);
    for (const [name, pattern] of this.#constraints) {
      const param = this.#params.find((candidate) => candidate.name === name);
      if (!param)
        throw this.#invalid(
          `has no param "${name}" to constrain.${suggest(name, this.paramNames)}`,
        );
      param.patterns.push(pattern);
    }
  }

  get paramNames(): string[] {
    return this.#params.map((param) => param.name);
  }

  /** Equal for paths that match the same requests, whatever their params are called. */
  get shape(): string {
    const shapeOf = (param: Param): string =>
      `:${param.patterns.join()}${param.optional ? '?' : ''}`;
    return this.#segments
      .map((segment) => (typeof segment === 'string' ? segment : shapeOf(segment)))
      .join('/');
  }

  accepts(params: Record<string, string>): boolean {
    return this.#constraints.every(
      ([name, pattern]) => params[name] === undefined || pattern.test(params[name]),
    );
  }

  /**
   * The encoded path. `fail` is told why these values cannot make a path that leads back to this
   * route.
   */
  fill(valueOf: (name: string) => string | undefined, fail: (problem: string) => Error): string {
    const parts: string[] = [];
    for (const segment of this.#segments) {
      if (typeof segment === 'string') {
        parts.push(encodeURI(segment.replace(/\*$/, '')));
        continue;
      }
      const value = valueOf(segment.name);
      if (!value && segment.optional) break;
      if (!value) throw fail(`needs the param "${segment.name}".`);
      const broken = segment.patterns.find((pattern) => !pattern.test(value));
      if (broken) throw fail(`needs the param "${segment.name}" to match ${broken}.`);
      if (value === '.' || value === '..')
        throw fail(`cannot carry "${value}" in the param "${segment.name}": browsers resolve it.`);
      parts.push(encodeValue(value, segment));
    }
    return `/${parts.join('/')}`;
  }

  #parse(segment: string): string | Param {
    if (/^\{.*\}$/.test(segment))
      throw this.#invalid(`writes a param as ${segment}. Write :name or :name{pattern}.`);
    if (!segment.startsWith(':')) return segment;
    const [, name, pattern, optional] = PARAM.exec(segment) ?? [];
    if (!name)
      throw this.#invalid(`has the malformed param ${segment}. Write :name or :name{pattern}.`);
    return {
      name,
      optional: Boolean(optional),
      patterns: pattern ? [this.#anchored(pattern)] : [],
      inline: Boolean(pattern),
    };
  }

  #anchored(pattern: string | RegExp): RegExp {
    const { source, flags } =
      typeof pattern === 'string' ? { source: pattern, flags: '' } : pattern;
    try {
      return new RegExp(`^(?:${source})$`, flags.replace(/[gmy]/g, ''));
    } catch (error) {
      throw this.#invalid(`has a broken pattern. ${messageOf(error)}`);
    }
  }

  #invalid(problem: string): BundleError {
    return new BundleError('ROUTE_INVALID', `The route path "${this.#path}" ${problem}`);
  }
}

/**
 * Slashes stay only where the route allows them, and where they cannot lead to another path or
 * host.
 */
function encodeValue(value: string, param: Param): string {
  const pieces = toUSVString(value).split('/');
  const keepSlashes = param.inline && pieces.every((piece) => !/^\.{0,2}$/.test(piece));
  return pieces.map(encodeURIComponent).join(keepSlashes ? '/' : '%2F');
}
