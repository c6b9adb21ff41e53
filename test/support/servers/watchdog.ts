import { spawn } from 'node:child_process';
import type { Socket } from 'node:net';

/**
 * Runs a shell script if this process ends, however it ends, before the returned function is
 * called. The shell waits on a pipe from this process, which the kernel closes even after a `kill
 * -9`.
 */
export function whenThisProcessEnds(script: string, argument: string): () => void {
  const watchdog = spawn(
    '/bin/sh',
    ['-c', `read dismissed || { ${script}; }`, 'watchdog', argument],
    {
      detached: true,
      stdio: ['pipe', 'ignore', 'ignore'],
    },
  );
  watchdog.unref();
  (watchdog.stdin as Socket).on('error', () => {}).unref();
  return () => void watchdog.stdin.end('\n');
}
