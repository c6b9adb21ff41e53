import { setTimeout as sleep } from 'node:timers/promises';
import { isTransient } from './errors.js';

const FIRST_PAUSE = 100;
const LONGEST_PAUSE = 2000;

/** `attempt` counts from 0. */
export function pauseAfter(attempt: number): number {
  return Math.min(LONGEST_PAUSE, FIRST_PAUSE * 2 ** attempt);
}

/**
 * Tries again, with growing pauses, while the server cannot be reached. A refusal fails at once.
 */
export async function withConnectRetries<T>(
  retries: number,
  connect: () => Promise<T>,
  pause: (milliseconds: number) => Promise<unknown> = sleep,
): Promise<T> {
  for (let attempt = 0; ; attempt++) {
    try {
      return await connect();
    } catch (error) {
      if (attempt >= retries || !isTransient(error)) throw error;
      await pause(pauseAfter(attempt));
    }
  }
}
