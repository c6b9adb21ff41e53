import { existsSync, mkdirSync } from 'node:fs';
import * as nodeModule from 'node:module';
import { resolve } from 'node:path';
import { createInterface } from 'node:readline/promises';
import type { Container } from '../src/container/container.js';
import { BundleError } from '../src/support/bundle-error.js';
import type { CommandContext, CommandSpec } from './command.js';
import { Output } from './output.js';
import { reportError } from './report-error.js';

export interface GlobalOptions {
  em: string;
  root?: string;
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
  let opened: Promise<Container> | undefined;
  prepareProcess(verbose);
  try {
    const root = enterProject(globals.root, spec);
    const interactive =
      Boolean(process.stdin.isTTY && process.stdout.isTTY) && globals.interaction && !output.json;
    const container = (): Promise<Container> => (opened ??= openContainer(root));
    const context: CommandContext = {
      args,
      options: { ...options, verbose },
      key: globals.em,
      root,
      output,
      interactive,
      container,
      entityManager: async () =>
        (await import('../src/orm/services/entity-manager-factory.js')).managerFor(
          await container(),
          globals.em,
        ),
      confirm: async (question) => interactive && ask(question),
    };
    return (await (await spec.load()).run(context as CommandContext<never>)) ?? 0;
  } catch (error) {
    return reportError(error, output, verbose);
  } finally {
    // The command's own outcome decides the exit code.
    await opened
      ?.then(
        (container) => container.dispose(),
        () => undefined,
      )
      .catch((error: unknown) => reportError(error, new Output({ json: false }), verbose));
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

function enterProject(given: string | undefined, spec: CommandSpec): string {
  const root = resolve(given ?? '.');
  if (spec.createsRoot) mkdirSync(root, { recursive: true });
  if (!existsSync(root))
    throw new BundleError('CONFIG_NOT_FOUND', `--root names ${root}, which does not exist.`);
  // The user's own code resolves paths as it does in their application.
  process.chdir(root);
  return root;
}

async function openContainer(root: string): Promise<Container> {
  const { loadContainer } = await import('../src/container/load-container.js');
  return loadContainer({ root });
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
