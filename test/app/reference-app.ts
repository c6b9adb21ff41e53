import { cpSync, symlinkSync } from 'node:fs';
import { basename, join } from 'node:path';
import { afterThisTest, type Defer } from '../support/cleanup.js';
import { cookieOf } from '../support/found.js';
import { CHECKOUT, createProject } from '../support/project.js';
import { waitUntil } from '../support/servers/index.js';

/**
 * Runs the steps of `npm start` on a copy of the application, so that no local config can point a
 * test at real data.
 */
export async function startReferenceApp(env: Record<string, string>, defer: Defer = afterThisTest) {
  const project = createProject({}, { env: { PORT: '0', APP_DEBUG: '', ...env }, defer });
  for (const folder of ['app', 'config', 'entities', 'migrations']) {
    cpSync(join(CHECKOUT, folder), join(project.root, folder), {
      recursive: true,
      filter: (path) => !/\blocal\.\w+$/.test(basename(path)),
    });
  }
  for (const name of ['hono', '@hono'])
    symlinkSync(
      join(CHECKOUT, 'node_modules', name),
      join(project.root, 'node_modules', name),
      'junction',
    );

  for (const command of ['migrate', 'seed']) {
    const { code, stdout, stderr } = await project.run(command);
    if (code !== 0) throw new Error(`${command} failed:\n${stdout}${stderr}`);
  }
  const { child, output, finished } = project.start('run', 'app/server.js');
  defer(() => (child.kill('SIGKILL'), finished));
  await waitUntil(
    'the application has started',
    async () => output.stdout.includes('\n') || child.exitCode !== null,
    60,
  );
  const url = /http:\S+/.exec(output.stdout)?.[0];
  if (!url) throw new Error(`The application did not start:\n${output.stderr}`);
  return { url, project, output };
}

/** Posts as a browser without scripts would: with the page's cookie and hidden inputs. */
export async function submitForm(
  url: string,
  fields: Record<string, string | File>,
): Promise<Response> {
  const page = await fetch(url);
  const html = await page.text();
  const data = new FormData();
  for (const [name, value] of Object.entries(fields)) data.set(name, value);
  for (const name of ['_csrf', '_form']) {
    const value = new RegExp(`name="${name}" value="([^"]*)"`).exec(html)?.[1];
    if (value !== undefined) data.set(name, value);
  }
  const hasFiles = Object.values(fields).some((value) => value instanceof File);
  const body = hasFiles ? data : new URLSearchParams([...data] as [string, string][]);
  const headers = { Cookie: cookieOf(page) };
  return fetch(url, { method: 'POST', body, headers, redirect: 'manual' });
}

export type ReferenceApp = Awaited<ReturnType<typeof startReferenceApp>>;
