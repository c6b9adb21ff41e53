import { isMysqlFamily, type Platform } from '../../orm/sql/platform.js';
import type { Session } from '../session.js';
import type { Direction } from '../types.js';
import type { FileCheck } from './generated.js';
import { inlineParameters } from './inline-parameters.js';
import { maskQuoted } from './statements.js';

export interface Preview {
  name: string;
  timestamp: number;
  direction: Direction;
  resumed: boolean;
  generated: boolean;
  transactional: boolean;
  checks: FileCheck[];
  sql: string[];
  notPreviewable?: string;
}

/**
 * A script for the database's own client.
 * From the first migration that cannot be previewed, it is only comments.
 */
export function renderScript(session: Session, setup: string[], previews: Preview[]): string {
  const { platform, modes } = session;
  const blocks = [setup.map((sql) => terminate(sql, platform)).join('\n')];
  let stopped = false;
  for (const preview of previews) {
    const { notPreviewable, generated } = preview;
    const mode = modes?.[generated ? 'generated' : 'handWritten'];
    const body = [...preview.sql, ...(notPreviewable ? [] : historyStatements(session, preview))];
    const statements = [
      ...(mode ? [mode] : []),
      ...(preview.transactional && !notPreviewable ? ['BEGIN', ...body, 'COMMIT'] : body),
    ];
    stopped ||= notPreviewable !== undefined;
    const text = statements.map((sql) => terminate(sql, platform)).join('\n');
    blocks.push(`${comment(notesOn(preview).join('\n'))}\n${stopped ? comment(text) : text}`);
  }
  return `${blocks.join('\n\n')}\n`;
}

function notesOn({ name, direction, notPreviewable, checks }: Preview): string[] {
  const notes = [`${name} (${direction})`];
  if (notPreviewable) {
    notes.push(`This migration cannot be previewed: ${notPreviewable}.`);
    notes.push('Run "migrate" for it and those after it.');
  }
  if (checks.length > 0)
    notes.push('A script cannot stop itself. Run these first, and go on only if none finds a row:');
  for (const { problem, sql, repair } of checks) {
    notes.push(problem, `  ${sql};`);
    if (repair) notes.push(`  To accept the loss instead: ${repair};`);
  }
  return notes;
}

function historyStatements(
  session: Session,
  { name, timestamp, direction, resumed }: Preview,
): string[] {
  const { store, runner } = session;
  const columns = `${store.quote('timestamp')}, name`;
  const table = store.quote(store.historyName);
  const placeholder = runner.dataSource.driver.createParameter('', 0);
  const quotedName = inlineParameters(session, placeholder, [name]);
  return [
    direction === 'up'
      ? `INSERT INTO ${table} (${columns}) VALUES (${timestamp}, ${quotedName})`
      : `DELETE FROM ${table} WHERE name = ${quotedName}`,
    ...(resumed ? [`DELETE FROM ${store.quote(`${store.historyName}_bundle_progress`)}`] : []),
  ];
}

function terminate(sql: string, platform: Platform): string {
  const masked = maskQuoted(sql, platform);
  // The mysql client would end a trigger's body at its first semicolon.
  if (isMysqlFamily(platform) && /;\s*\S/.test(masked))
    return `DELIMITER ;;;\n${sql.trim()}\n;;;\nDELIMITER ;`;
  if (/;\s*$/.test(masked)) return sql.trim();
  const endsInComment = masked.trimEnd().length < sql.trimEnd().length;
  return `${sql.trim()}${endsInComment ? '\n' : ''};`;
}

function comment(text: string): string {
  return text.replace(/^/gm, '-- ');
}
