import type { ErrorArea } from '../../src/support/error-codes/area.js';

const INTRODUCTION = `<!-- Written by "npm run errors:update" from src/support/error-codes. -->

# Errors

Every error that this package throws is a \`BundleError\`. Match on its \`code\`, which is stable.
Its message names the config path, field or table concerned, and may change. Errors from TypeORM,
such as \`QueryFailedError\`, pass through as they are.

The type \`ErrorCode\` is the union of the codes on this page. A subclass of your own may use any
other code, so \`error.code\` accepts any string; use the type where you want the compiler to check
a spelling.

\`\`\`ts
import { BundleError, type ErrorCode } from 'typeorm-bundle';

export function hasCode(error: unknown, code: ErrorCode): boolean {
  return error instanceof BundleError && error.code === code;
}
\`\`\`
`;

function section({ title, codes }: ErrorArea): string {
  const entries = Object.entries(codes);
  const rows = entries.map(([code, { cause, remedy }]) => `| \`${code}\` | ${cause} | ${remedy} |`);
  return [`## ${title}`, '', '| Code | Cause | Remedy |', '|---|---|---|', ...rows, ''].join('\n');
}

export function errorPage(areas: readonly ErrorArea[]): string {
  return [INTRODUCTION, ...areas.map(section)].join('\n');
}
