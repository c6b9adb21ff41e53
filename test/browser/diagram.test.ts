import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import type { Browser } from 'playwright-core';
import { beforeAll, expect, it } from 'vitest';
import { startReferenceApp } from '../app/reference-app.js';
import { databaseWith } from '../pull/support/pulled.js';
import { ODD_NAMES, SHOP, TYPES } from '../pull/support/schemas.js';
import { afterThisSuite } from '../support/cleanup.js';
import { createDatabase } from '../support/database.js';
import { doctrineConfig } from '../support/doctrine-config.js';
import { CHECKOUT, createProject } from '../support/project.js';
import { launchChromium, openTab, photograph } from './chromium.js';

const MERMAID = join(CHECKOUT, 'node_modules/@mermaid-js/tiny/dist/mermaid.tiny.js');

/** Names that mean something to Mermaid. */
const MERMAID_WORDS = `
  CREATE TABLE style (
    pk int PRIMARY KEY, \`fk é\` int, \`direction TB\` int, \`%%{init: {}}%%\` int, \`<b>"a"</b>\` int)`;

const defer = afterThisSuite();
let browser: Browser;
beforeAll(async () => {
  browser = await launchChromium(defer);
});

/** What Mermaid makes of the diagram: its text, and how many boxes and lines it has. */
async function draw(diagram: string, name: string) {
  const page = await openTab(browser, 'about:blank');
  await page.addScriptTag({ path: MERMAID });
  await page.evaluate(`mermaid.render('diagram', ${JSON.stringify(diagram)})
    .then(({ svg }) => { document.body.innerHTML = svg; })`);
  await photograph(page, name);
  return {
    text: await page.locator('svg').textContent(),
    boxes: await page.locator('svg .node[id*="entity-"]').count(),
    lines: await page.locator('svg .relationshipLine').count(),
  };
}

it('draws the reference application, as the docs show it', async () => {
  const { project } = await startReferenceApp({ DATABASE_URL: await createDatabase() });
  const { stdout } = await project.run('schema:diagram');
  expect(await draw(stdout, 'diagram')).toMatchObject({ boxes: 7, lines: 5 });
  const docs = readFileSync(join(CHECKOUT, 'docs/existing-databases.md'), 'utf8');
  expect(docs).toContain(`\`\`\`mermaid\n${stdout}\`\`\``);
});

it.each([
  ['every kind of relation', `${SHOP}; ${TYPES}`, 13, ['OrderLine', 'approvedBy']],
  [
    'odd names',
    `${ODD_NAMES}; ${MERMAID_WORDS}`,
    8,
    ['商品', '<b>"a"</b>', 'direction TB', '%%{init'],
  ],
])('draws entities with %s', async (name, sql, boxes, words) => {
  const config = doctrineConfig(await databaseWith(sql));
  const project = createProject({ 'config/autoload/doctrine.global.ts': config });
  await project.run('schema:pull');
  const drawn = await draw((await project.run('schema:diagram')).stdout, name);
  expect(drawn.boxes).toBe(boxes);
  for (const word of words) expect(drawn.text).toContain(word);
});
