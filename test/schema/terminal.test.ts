import { spawn, spawnSync } from 'node:child_process';
import { join } from 'node:path';
import { styleText } from 'node:util';
import { describe, expect, test } from 'vitest';
import { afterThisTest } from '../support/cleanup.js';
import { queryMysql } from '../support/database.js';
import { CHECKOUT } from '../support/project.js';
import { projectWith } from './support/cli-project.js';

const HAS_SCRIPT = spawnSync('script', ['--version'], { encoding: 'utf8' }).stdout?.includes(
  'util-linux',
);
const SHORTER = '@Column({ length: 5 }) name: string;';

/** Runs the CLI on a pseudo-terminal, and types what `answer` gives once it asks. */
function onTerminal(
  { root }: { root: string },
  args: string,
  answer: () => string | Promise<string>,
) {
  const env = {
    PATH: process.env.PATH,
    TERM: 'xterm-256color',
    NODE: process.execPath,
    CLI: join(CHECKOUT, 'dist/cli/main.js'),
  };
  const child = spawn('script', ['-qec', `"$NODE" "$CLI" ${args}`, '/dev/null'], {
    cwd: root,
    env,
  });
  afterThisTest(() => child.kill());
  let screen = '';
  let asked = false;
  return new Promise<{ code: number | null; screen: string; asked: boolean }>((resolve, reject) => {
    child.stdout.setEncoding('utf8').on('data', (text) => {
      screen += text;
      if (asked || !screen.includes('[y/N]')) return;
      asked = true;
      Promise.resolve(answer()).then((keys) => child.stdin.write(keys), reject);
    });
    child.on('close', (code) => resolve({ code, screen, asked }));
  });
}

describe.runIf(HAS_SCRIPT)('schema:update on a terminal', () => {
  test('colours the plan, names the loss in its question, and applies it only on yes', async () => {
    const project = await projectWith(SHORTER);
    for (const keys of ['\r', '\x03']) {
      const { code, screen } = await onTerminal(
        project,
        'schema:update --allow-data-loss',
        () => keys,
      );
      expect(screen).toContain(styleText('yellow', 'destructive', { validateStream: false }));
      expect(screen).toMatch(/Apply 1 change to "bundle_test_\w+" on \S+ and lose that data\?/);
      expect([code, await project.names()]).toEqual([1, ['Ada', 'Grace Hopper']]);
    }
    expect(await onTerminal(project, 'schema:update --allow-data-loss', () => 'y\r')).toMatchObject(
      { code: 0 },
    );
    expect(await project.names()).toEqual(['Ada', 'Grace']);
  });

  test.each([
    ['without --allow-data-loss', 'schema:update', 3],
    ['with -n', 'schema:update --allow-data-loss -n', 1],
  ])('does not ask %s', async (_name, args, code) => {
    const project = await projectWith(SHORTER);
    expect(await onTerminal(project, args, () => 'y\r')).toMatchObject({ code, asked: false });
    expect(await project.names()).toEqual(['Ada', 'Grace Hopper']);
  });

  test('a yes does not cover a row that arrived while it was asking', async () => {
    const project = await projectWith('@Column({ length: 12 }) name: string;');
    const { code, screen } = await onTerminal(project, 'schema:update', async () => {
      await queryMysql(project.url, "INSERT INTO user VALUES (3, 'Margaret Hamilton')");
      return 'y\r';
    });
    expect(screen).toContain('1 row (id 3)');
    expect([code, await project.names()]).toEqual([
      3,
      ['Ada', 'Grace Hopper', 'Margaret Hamilton'],
    ]);
  });
});
