import { setTimeout as sleep } from 'node:timers/promises';
import { waitUntil } from '../../test/support/servers/index.js';
import { connectMysql, queryMysql } from '../../test/support/servers/query.js';
import { tagsAt, type Story } from './clients.js';

const STORED = `SELECT tracking_code AS code, name,
    (SELECT GROUP_CONCAT(tag_id ORDER BY tag_id) FROM ad_variant_tag
      WHERE ad_variant_id = v.id) AS tags,
    (SELECT GROUP_CONCAT(site ORDER BY site) FROM placement WHERE ad_variant_id = v.id) AS sites
  FROM ad_variant v WHERE tracking_code LIKE 'soak-%'`;

const WAITING =
  "SELECT id FROM information_schema.PROCESSLIST WHERE state LIKE 'Waiting for table%'";

interface Row {
  code: string;
  name: string;
  tags: string | null;
  sites: string | null;
}

/** Compares what the clients were told with what the database holds. */
export async function audit(url: string, stories: Story[]) {
  const rows = new Map(((await queryMysql(url, STORED)) as Row[]).map((row) => [row.code, row]));
  const result = {
    acknowledged: 0,
    'outcome unknown': 0,
    lost: 0,
    'stored twice': 0,
    'half saved': 0,
    'stored though refused': 0,
  };
  for (const { code, acknowledged, uncertain } of stories) {
    const row = rows.get(code);
    const revision = row ? Number(row.name.split(' ')[1]) : -1;
    result.acknowledged += acknowledged + 1;
    if (uncertain) result['outcome unknown']++;
    if (revision < acknowledged) result.lost += acknowledged - revision;
    if (revision > acknowledged + Number(uncertain)) result['stored though refused']++;
    if (!row) continue;

    const sites = row.sites?.split(',') ?? [];
    const expectedSites = Array.from(
      { length: revision + 1 },
      (_, index) => `site-${index}.example`,
    );
    if (new Set(sites).size < sites.length) result['stored twice']++;
    else if (row.sites !== expectedSites.join() || row.tags !== tagsAt(revision).join())
      result['half saved']++;
  }
  return result;
}

/**
 * How many connections the application can use at once: with `foo` locked on every server, that
 * many requests get stuck on it.
 */
export async function usableConnections(application: string, servers: string[]): Promise<number> {
  const lockers = await Promise.all(servers.map(connectMysql));
  for (const locker of lockers) await locker.query('LOCK TABLES foo WRITE');
  const requests = Array.from({ length: 30 }, () =>
    fetch(new URL('/foo/1', application)).then((response) => response.text()),
  );
  const countStuck = async () => {
    const waiting = await Promise.all(servers.map((url) => queryMysql(url, WAITING)));
    return waiting.flat().length;
  };
  await waitUntil('a request is stuck', countStuck, 30);
  await sleep(3000);
  const stuck = await countStuck();
  await Promise.all([...lockers.map((locker) => locker.end()), ...requests]);
  return stuck;
}
