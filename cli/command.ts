import type { EntityManager } from 'typeorm';
import type { Container } from '../src/container/container.js';
import type { Output } from './output.js';

/** What a command works with. The container is opened on first use and disposed afterwards. */
export interface CommandContext<Options = object> {
  args: (string | undefined)[];
  /** The command's own flags, camelCased by commander. */
  options: Options;
  /** The value of `--em`. */
  key: string;
  root: string;
  /** Where the paths among the arguments start. */
  startedIn: string;
  /** The absolute path of `-d`. */
  dataSourceFile?: string;
  output: Output;
  /** True on a terminal, unless `-n` or `--json` was given. */
  interactive: boolean;
  container(): Promise<Container>;
  /** Merges `config` over the project's, for the rest of the command. */
  override(config: Record<string, unknown>): Promise<void>;
  entityManager(): Promise<EntityManager>;
  /** Asks a yes/no question. The answer is no when not interactive. */
  confirm(question: string): Promise<boolean>;
}

export interface CommandOption {
  flags: string;
  description: string;
  /** Collects every occurrence into a list. */
  repeatable?: boolean;
}

/** A command as `--help` shows it. Its code is loaded only when it runs. */
export interface CommandSpec {
  /** The name and arguments, as in `migrate [version]`. Variadic arguments are flattened. */
  usage: string;
  aliases?: string[];
  description: string;
  options?: CommandOption[];
  /** `--root` may name a folder that does not exist yet. */
  createsRoot?: boolean;
  /** It needs no project, so none is looked for in the folders above. */
  worksInPlace?: boolean;
  /** The process goes on for as long as the user's code keeps it busy. */
  staysAlive?: boolean;
  /** `run` resolves to the exit code, or to nothing for 0. */
  load(): Promise<{ run(context: CommandContext<never>): Promise<number | void> }>;
}
