import type { QueryRunner } from 'typeorm';

interface Broadcaster {
  broadcast(event: string, ...details: unknown[]): Promise<void>;
}

/** Calls the listeners and subscribers of an event, such as `Load` or `BeforeUpdate`. */
export function broadcast(
  runner: QueryRunner,
  event: string,
  ...details: unknown[]
): Promise<void> {
  // TypeORM's own types leave out the last argument of some events.
  const broadcaster: Broadcaster = runner.broadcaster;
  return broadcaster.broadcast(event, ...details);
}
