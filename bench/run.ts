// npm run bench -- [--quick] [core] [forms] [http] [migrations] [schema] [live] [pull] [soak] [failover]
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { cpus } from 'node:os';
import { provideMysql } from '../test/support/servers/index.js';
import { CLI } from './support.js';

const USUAL = ['core', 'forms', 'http', 'migrations', 'schema', 'live', 'pull'];
const AREAS = [...USUAL, 'soak', 'failover'];

const words = process.argv.slice(2);
const quick = words.includes('--quick');
const named = words.filter((word) => word !== '--quick');
const unknown = named.find((word) => !AREAS.includes(word));
if (unknown)
  throw new Error(`There is no benchmark "${unknown}". Choose from: ${AREAS.join(', ')}.`);

if (process.env.BENCH_SERVER) {
  const { default: run } = await import(`./${named[0]}/index.js`);
  await run({ url: process.env.BENCH_SERVER, quick });
} else {
  const server = await provideMysql();
  console.log(
    `Node ${process.versions.node}, ${cpus().length} x ${cpus()[0]?.model}, ${server.description}`,
  );
  try {
    for (const area of named.length > 0 ? named : USUAL) {
      console.log(`\n== ${area}`);
      // A process for each area, so that none inherits another's heap or optimised code.
      const args = [CLI, 'run', import.meta.filename, '--', area, ...(quick ? ['--quick'] : [])];
      // The other contenders use no TLS unless they are told to.
      const env = { ...process.env, BENCH_SERVER: `${server.url}?ssl=false` };
      const child = spawn(process.execPath, args, { stdio: 'inherit', env });
      const [code] = await once(child, 'exit');
      if (code !== 0) process.exitCode = 1;
    }
  } finally {
    await server.dispose();
  }
}
