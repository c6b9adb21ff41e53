import type { Browser, Page } from 'playwright-core';
import { beforeAll } from 'vitest';
import { startReferenceApp } from '../app/reference-app.js';
import { afterThisSuite } from '../support/cleanup.js';
import { createDatabase, queryMysql } from '../support/database.js';
import { launchChromium, openTab } from './chromium.js';

/** Starts the reference application and a browser for the tests of one file. */
export function useAdManager() {
  const defer = afterThisSuite();
  const app = { url: '', database: '', root: '' };
  let browser: Browser;
  beforeAll(async () => {
    app.database = await createDatabase('mysql', defer);
    const { url, project } = await startReferenceApp({ DATABASE_URL: app.database }, defer);
    Object.assign(app, { url, root: project.root });
    browser = await launchChromium(defer);
  });
  return {
    app,
    visit: (path: string, options?: object) => openTab(browser, app.url + path, options),
    async column(sql: string) {
      const rows = await queryMysql(app.database, sql);
      return rows.map((row: object) => Object.values(row)[0]);
    },
  };
}

export const field = (page: Page, label: string) => page.getByLabel(new RegExp(`^${label}`));
export const notice = (page: Page) => page.locator('.notice').textContent();

/** Presses a button, and gives the status of the page that it leads to. */
export async function press(page: Page, name: string): Promise<number | undefined> {
  const [response] = await Promise.all([
    page.waitForNavigation(),
    page.getByRole('button', { name }).click(),
  ]);
  return response?.status();
}
