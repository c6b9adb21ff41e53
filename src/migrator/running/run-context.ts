import type { State } from '../history/state.js';
import type { Session } from '../session.js';
import type { RunOptions } from '../types.js';

export type Warn = (message: string) => void;

/** What every part of one run of migrations works with. */
export interface Run {
  session: Session;
  state: State;
  options: RunOptions;
  warn: Warn;
  /** Present under `online`: the statements that go to pt-online-schema-change. */
  forTool?: ReadonlySet<string>;
}
