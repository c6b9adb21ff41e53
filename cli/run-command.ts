import * as nodeModule from 'node:module';
import { createInterface } from 'node:readline/promises';
import type { EntityManager } from 'typeorm';
import { requireSupportedTypeorm } from '../src/typeorm-internals/supported-versions.js';
import type { CommandContext, CommandSpec } from './command.js';
import { enterProject } from './enter-project.js';
import { Output } from './output.js';
import { ProjectContainer, sendConsoleToStandardError } from './project-container.js';
import { reportError } from './report-error.js';

export interface GlobalOptions {
  em: string;
  root?: string;
  dataSource?: string;
  json?: boolean;
  interaction: boolean;
  verbose?: boolean;
}

/** How long a timer or socket of the user's code may keep a finished command alive. */
const LINGER = 1000;

/** Runs one command and closes what it opened. Resolves to the exit code. */
export async function runCommand(
  spec: CommandSpec,
  args: string[],
  options: object,
  globals: GlobalOptions,
): Promise<number> {
  const output = new Output({ json: globals.json ?? false });
  const verbose = globals.verbose ?? false;
  let project: ProjectContainer | undefined;
  prepareProcess(verbose);
  if (output.json && !spec.staysAlive) sendConsoleToStandardError();
  try {
    if (!spec.createsRoot) requireSupportedTypeorm();
    const place = await enterProject(globals, spec);
    const opened = (project = new ProjectContainer(place, globals.em));
    const isTerminal = Boolean(process.stdin.isTTY && process.stdout.isTTY);
    const interactive = isTerminal && globals.interaction && !output.json;
    const context: CommandContext = {
      ...place,
      args,
      options: { ...options, verbose },
      key: globals.em,
      output,
      interactive,
      container: () => opened.get(),
      override: (config) => opened.override(config),
      entityManager: () => openManager(opened, globals.em),
      confirm: async (question) => interactive && ask(question),
    };
    const command = await spec.load();
    return (await command.run(context as CommandContext<never>)) ?? 0;
  } catch (error) {
    return reportError(error, output, verbose);
  } finally {
    // The command's own outcome decides the exit code.
    const report = (error: unknown) => reportError(error, new Output({ json: false }), verbose);
    await project?.dispose().catch(report);
    if (!spec.staysAlive)
      setTimeout(() => process.stdout.write('', () => process.exit()), LINGER).unref();
  }
}

function prepareProcess(verbose: boolean): void {
  (nodeModule as { enableCompileCache?: () => void }).enableCompileCache?.();
  if (verbose) process.setSourceMapsEnabled(true);
  // `typeorm-bundle … | head` must not stop a migration halfway.
  process.stdout.on('error', (error: NodeJS.ErrnoException) => {
    if (error.code !== 'EPIPE') throw error;
  });
}

async function openManager(project: ProjectContainer, key: string): Promise<EntityManager> {
  const { managerFor } = await import('../src/orm/services/entity-manager-factory.js');
  return managerFor(await project.get(), key);
}

async function ask(question: string): Promise<boolean> {
  const terminal = createInterface({ input: process.stdin, output: process.stdout });
  try {
    return /^y(es)?$/i.test((await terminal.question(`${question} [y/N] `)).trim());
  } catch {
    // Ctrl+C or Ctrl+D.
    return false;
  } finally {
    terminal.close();
  }
}
