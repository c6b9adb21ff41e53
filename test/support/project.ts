import { spawn } from 'node:child_process';
import { mkdirSync, readFileSync, symlinkSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { afterThisTest, type Defer } from './cleanup.js';
import { createFolder } from './database.js';

export const CHECKOUT = fileURLToPath(new URL('../..', import.meta.url));
const BIN = join(CHECKOUT, 'dist/cli/main.js');

export type Files = Record<string, string | Uint8Array>;

export interface RunResult {
  code: number | null;
  stdout: string;
  stderr: string;
}

export const TSCONFIG = JSON.stringify({
  compilerOptions: {
    target: 'ES2022',
    module: 'NodeNext',
    experimentalDecorators: true,
    emitDecoratorMetadata: true,
  },
});

/** A user's project in a temporary folder, with this checkout linked in as `typeorm-bundle`. */
export function createProject(
  files: Files,
  options: { env?: Record<string, string>; folder?: string; defer?: Defer } = {},
) {
  const root = join(createFolder(options.defer ?? afterThisTest), options.folder ?? 'project');
  mkdirSync(join(root, 'node_modules'), { recursive: true });
  symlinkSync(CHECKOUT, join(root, 'node_modules/typeorm-bundle'), 'junction');
  symlinkSync(
    join(CHECKOUT, 'node_modules/typeorm'),
    join(root, 'node_modules/typeorm'),
    'junction',
  );

  function write(more: Files) {
    for (const [path, content] of Object.entries(more)) {
      mkdirSync(dirname(join(root, path)), { recursive: true });
      writeFileSync(join(root, path), content);
    }
  }

  const startNode = (...args: string[]) => startNodeIn('.', args);

  function startNodeIn(folder: string, args: string[]) {
    const { DATABASE_URL, ...inherited } = process.env;
    const child = spawn(process.execPath, args, {
      cwd: join(root, folder),
      env: { ...inherited, ...options.env },
      stdio: ['ignore', 'pipe', 'pipe'],
    });
    const result: RunResult = { code: null, stdout: '', stderr: '' };
    child.stdout.setEncoding('utf8').on('data', (text) => (result.stdout += text));
    child.stderr.setEncoding('utf8').on('data', (text) => (result.stderr += text));
    const finished = new Promise<RunResult>((resolve) =>
      child.on('close', (code) => resolve({ ...result, code })),
    );
    return { child, output: result, finished };
  }

  write({ 'package.json': '{ "type": "module" }', 'tsconfig.json': TSCONFIG, ...files });
  return {
    root,
    write,
    read: (path: string) => readFileSync(join(root, path), 'utf8'),
    /** Starts the CLI, for tests that watch or kill it. */
    start: (...args: string[]) => startNode(BIN, ...args),
    /** Runs the CLI to its end. */
    run: (...args: string[]) => startNode(BIN, ...args).finished,
    runIn: (folder: string, ...args: string[]) => startNodeIn(folder, [BIN, ...args]).finished,
    node: (...args: string[]) => startNode(...args).finished,
  };
}
