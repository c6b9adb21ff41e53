import { basename, extname, relative } from 'node:path';
import { warnOnce } from '../support/warn-once.js';
import { readText } from './read-text.js';

/** Names each file that looks meant for us and is not read, unless one that is read mentions it. */
export function warnOfUnread(
  files: { unread: string[]; read: string[] },
  root: string,
  remedy: string,
): void {
  if (files.unread.length === 0) return;
  const texts = files.read.map((file) => readText(file));
  for (const file of files.unread) {
    const stem = basename(file, extname(file));
    const mentions = ['/', "'", '"', '`'].map((before) => before + stem);
    const isUsed = texts.some((text) => mentions.some((mention) => text.includes(mention)));
    if (!isUsed) warnOnce(`${relative(root, file)} is not read. ${remedy}`);
  }
}
