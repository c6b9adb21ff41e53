import { causesOf } from '../../support/bundle-error.js';

/** The account may not, or the server takes no writes. The same on MySQL and MariaDB. */
const DENIED = [1044, 1045, 1142, 1143, 1227, 1290, 1345, 1370, 1792, 1836];

export function hasErrorNumber(error: unknown, ...numbers: number[]): boolean {
  return causesOf(error).some(({ errno }) => numbers.some((number) => number === errno));
}

export function isDenied(error: unknown): boolean {
  return hasErrorNumber(error, ...DENIED);
}

/** The server said no, as opposed to the connection failing. */
export function isAnswer(error: unknown): boolean {
  return causesOf(error).some(({ sqlState, fatal }) => sqlState && !fatal && sqlState !== '08S01');
}

/** For `catch`, where an account without the privilege has to do without. */
export function unlessDenied(error: unknown): undefined {
  if (isDenied(error)) return undefined;
  throw error;
}
