export interface RouteOptions {
  /** By param: a pattern that its whole value must match. */
  constraints?: Record<string, string | RegExp>;
  /** By param: its value when the path gives none. */
  defaults?: Record<string, string>;
  /** Anything else is yours, to read from `c.var.route.options`. */
  [option: string]: unknown;
}

export interface RouteResult {
  /** False when no route has this path, or none of them allows this method. */
  readonly matched: boolean;
  readonly name: string | undefined;
  /** Decoded. */
  readonly params: Readonly<Record<string, string>>;
  /**
   * What the routes with this path allow together: empty when there are none, `['*']` for every
   * method.
   */
  readonly allowedMethods: readonly string[];
  readonly options: Readonly<RouteOptions>;
}
