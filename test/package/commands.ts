import { spawn } from 'node:child_process';
import { delimiter, dirname } from 'node:path';

export interface Shell {
  cwd: string;
  env?: Record<string, string>;
  /** The Node binary that `node`, `npx` and the package's bin find first. */
  node?: string;
}

const NPM_VARIABLE = /^npm_(package|lifecycle|command|config_local_prefix)/;
const TEST_VARIABLE = /^(VITEST|(NODE_ENV|NODE_PATH|NODE_OPTIONS|DATABASE_URL|INIT_CWD)$)/;

/** A user's terminal: nothing of this test run, and no way into the checkout's packages. */
function userEnvironment({ env, node = process.execPath }: Shell): NodeJS.ProcessEnv {
  const isOurs = (name: string) => NPM_VARIABLE.test(name) || TEST_VARIABLE.test(name);
  const inherited = Object.entries(process.env).filter(([name]) => !isOurs(name));
  const folders = process.env.PATH?.split(delimiter) ?? [];
  const path = folders.filter((folder) => !folder.includes('node_modules/.bin'));
  return {
    ...Object.fromEntries(inherited),
    PATH: [dirname(node), ...path].join(delimiter),
    ...env,
  };
}

export function attempt(shell: Shell, command: string, ...args: string[]) {
  const child = spawn(command, args, {
    cwd: shell.cwd,
    env: userEnvironment(shell),
    stdio: ['ignore', 'pipe', 'pipe'],
  });
  const output = { stdout: '', stderr: '' };
  child.stdout.setEncoding('utf8').on('data', (text) => (output.stdout += text));
  child.stderr.setEncoding('utf8').on('data', (text) => (output.stderr += text));
  return new Promise<typeof output & { code: number | null }>((resolve, reject) => {
    child.on('error', reject).on('close', (code) => resolve({ ...output, code }));
  });
}

/** Gives the standard output of a command that must succeed. */
export async function succeed(shell: Shell, command: string, ...args: string[]): Promise<string> {
  const { code, stdout, stderr } = await attempt(shell, command, ...args);
  if (code !== 0)
    throw new Error(`${[command, ...args].join(' ')} exited with ${code}:\n${stdout}${stderr}`);
  return stdout;
}
