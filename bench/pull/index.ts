import assert from 'node:assert/strict';
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import { createSchema, planSchema, pullSchema } from 'typeorm-bundle/schema';
import { doctrineConfig } from '../../test/support/doctrine-config.js';
import { withProjectFolder } from '../project-folder.js';
import { withBundle } from '../schema/database.js';
import { race, tables } from '../schema/planning.js';
import { CLI, rounded, withDatabase, type BenchOptions } from '../support.js';

/** Median milliseconds to plan unchanged tables, and to pull them. */
type Times = [plan: number, pull: number];

function raceCalls(url: string, count: number, rounds: number): Promise<Times> {
  return withBundle(url, tables(count), async (em) => {
    await createSchema(em);
    return race(rounds, [
      async () => assert.deepEqual((await planSchema(em)).steps, []),
      async () => assert.equal((await pullSchema(em)).files.length, count),
    ]);
  });
}

/** The pull is a second one, which also loads the first one's entities and compares the files. */
function raceCommands(url: string, rounds: number): Promise<Times> {
  const files = { 'config/autoload/doctrine.global.ts': doctrineConfig(url) };
  return withProjectFolder(files, async (cwd) => {
    const command = (name: string, expected: RegExp) => async () => {
      const { stdout } = await promisify(execFile)(process.execPath, [CLI, name], { cwd });
      assert.match(stdout, expected);
    };
    await command('schema:pull', /^Wrote/)();
    return race(rounds, [
      command('schema:update', /^Nothing to update/),
      command('schema:pull', /^Unchanged/),
    ]);
  });
}

function row([plan, pull]: Times): object {
  return {
    'plan, ms': Math.round(plan),
    'pull, ms': Math.round(pull),
    ratio: rounded(pull / plan),
  };
}

export default function run({ url: server, quick }: BenchOptions): Promise<void> {
  const [count, rounds] = quick ? [20, 1] : [200, 7];
  return withDatabase(server, async (url) => {
    const call = row(await raceCalls(url, count, 3 * rounds));
    const command = row(await raceCommands(url, rounds));
    console.log(`Pulling ${count} tables beside planning them (target: a ratio of at most 2)`);
    console.table({ call, command });
  });
}
