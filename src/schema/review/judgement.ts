import type { Finding, Impact } from '../model/plan.js';

export interface Concern {
  verdict: 'unjudged' | 'loses-data' | 'fails';
  message: string;
  /** The rows in question, as they are now. */
  finding?: Finding;
  /** What would happen to those rows. */
  effect?: 'drop' | 'change' | 'invention';
}

/** What a review made of one statement. It is safe if it raises no concern. */
export interface Judgement {
  concerns: Concern[];
  table?: string;
  impact?: Impact;
  /** Some values could not survive it, whether or not the table holds any. */
  dependsOnRows?: boolean;
  /** Makes the same change and keeps the values. */
  safeStatement?: string;
  /** What the server would be sent in its place. */
  sentAs?: string;
  /** The error that the statement would throw. */
  rejection?: Error;
}

/** The settings of the session that would run a statement. */
export interface Manner {
  /** The server refuses a value that does not fit, and does not cut it. */
  isStrict: boolean;
  refusesZeroDates: boolean;
  checksKeys: boolean;
  /** A generated migration, which converts by way of text and cuts values where it has consent. */
  isGenerated: boolean;
}

export function unjudged(message: string): Judgement {
  return { concerns: [{ verdict: 'unjudged', message }] };
}

export function rejected(message: string, cause?: unknown): Judgement {
  const rejection = cause instanceof Error ? cause : new Error(message);
  return {
    concerns: [{ verdict: 'fails', message: `The server rejects it: ${message}` }],
    rejection,
  };
}
