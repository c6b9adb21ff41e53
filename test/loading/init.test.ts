import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { describe, expect, it } from 'vitest';
import { createProject, type Files } from '../support/project.js';

async function initialised(files: Files) {
  const project = createProject(files);
  await project.run('init');
  return project;
}

describe('the config that init writes', () => {
  it.each<[string, Files, string]>([
    ['unset', {}, 'DATABASE_URL is not set. Put it in'],
    ['empty', { '.env': 'DATABASE_URL=' }, 'DATABASE_URL is not set. Put it in'],
    [
      'only in .env.local',
      { '.env.local': 'DATABASE_URL=mysql://app:hunter2@127.0.0.1/app' },
      'DATABASE_URL is not set. It is in .env.local, but only .env is read',
    ],
  ])('reports a DATABASE_URL that is %s, and makes no database', async (_, files, message) => {
    const project = await initialised(files);
    const { code, stderr } = await project.run('migrate');
    expect(stderr).toContain(message);
    expect(stderr).not.toContain('hunter2');
    expect(code).toBe(1);
    expect(existsSync(join(project.root, 'data'))).toBe(false);
  });

  it('uses SQLite when that was chosen', async () => {
    const project = await initialised({ '.env': 'DATABASE_URL=sqlite:data/app.sqlite' });
    expect((await project.run('schema:update', '--force')).code).toBe(0);
    expect(existsSync(join(project.root, 'data/app.sqlite'))).toBe(true);
  });
});
