import { existsSync } from 'node:fs';
import { join } from 'node:path';
import { chromium, type Browser, type BrowserContextOptions, type Page } from 'playwright-core';
import { expect } from 'vitest';
import { afterThisTest, type Defer } from '../support/cleanup.js';
import { CHECKOUT } from '../support/project.js';

const USUAL_PATHS = [
  '/usr/bin/chromium',
  '/usr/bin/chromium-browser',
  '/usr/bin/google-chrome',
  '/Applications/Google Chrome.app/Contents/MacOS/Google Chrome',
];

export async function launchChromium(defer: Defer): Promise<Browser> {
  const executablePath =
    process.env.CHROMIUM_PATH ?? [chromium.executablePath(), ...USUAL_PATHS].find(existsSync);
  if (!executablePath) throw new Error('No Chromium was found. Install it, or set CHROMIUM_PATH.');
  const browser = await chromium.launch({ executablePath });
  defer(() => browser.close());
  return browser;
}

/**
 * A tab with cookies of its own. A script error or a breach of the content security policy fails
 * the test.
 */
export async function openTab(
  browser: Browser,
  url: string,
  options: BrowserContextOptions = {},
): Promise<Page> {
  const context = await browser.newContext({ viewport: { width: 1200, height: 800 }, ...options });
  const problems: string[] = [];
  context.on('weberror', (error) => problems.push(error.error().message));
  context.on(
    'console',
    (message) =>
      message.text().includes('Content Security Policy') && problems.push(message.text()),
  );
  afterThisTest(async () => {
    await context.close();
    expect(problems).toEqual([]);
  });
  const page = await context.newPage();
  await page.goto(url);
  return page;
}

/** Saves a picture for a person to look at. Nothing compares them. */
export async function photograph(page: Page, name: string): Promise<void> {
  await page.screenshot({
    path: join(CHECKOUT, '.cache/screenshots', `${name}.png`),
    fullPage: true,
  });
}
