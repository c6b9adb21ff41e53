/**
 * The number by which a migration is ordered. Like TypeORM, we read it from the name's last 13
 * characters for as far as they are digits, so `Fix1700000000001_2` has the timestamp 1.
 */
export function timestampOf(name: string): number {
  return Number.parseInt(name.slice(-13), 10);
}
