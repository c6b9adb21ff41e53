import { memoize } from '../../support/memoize.js';

const MINUTE = 60_000;
const DAY = 86_400_000;
/** Matches nothing in a bare "GMT". */
const GMT_OFFSET = /GMT([+−-])(\d+):(\d+)(?::(\d+))?$/;

const offsetFormat = memoize(
  (timeZone) => new Intl.DateTimeFormat('en-US', { timeZone, timeZoneName: 'longOffset' }),
);

export function assertTimeZone(timeZone: string): void {
  offsetFormat(timeZone);
}

/** Milliseconds by which the zone's clocks are ahead of UTC at `instant`. */
export function offsetAt(instant: number, timeZone: string): number {
  if (timeZone === 'UTC') return 0;
  const [, sign, hours = 0, minutes = 0, seconds = 0] =
    GMT_OFFSET.exec(offsetFormat(timeZone).format(instant)) ?? [];
  const distance = Number(hours) * 3600 + Number(minutes) * 60 + Number(seconds);
  return (sign === '+' ? 1000 : -1000) * distance;
}

/**
 * When the zone's clocks show `wallClock`: never if they skip it, twice if they are put back over
 * it.
 */
export function instantsAt(wallClock: number, timeZone: string): number[] {
  const offsets = new Set([
    offsetAt(wallClock - DAY, timeZone),
    offsetAt(wallClock + DAY, timeZone),
  ]);
  return [...offsets]
    .filter((offset) => offsetAt(wallClock - offset, timeZone) === offset)
    .map((offset) => wallClock - offset);
}

/** Such as `+02:00` where the zone's clocks show the same at another instant, and else nothing. */
export function offsetIfRepeated(instant: number, timeZone: string): string {
  if (timeZone === 'UTC') return '';
  const offset = offsetAt(instant, timeZone);
  // An offset of the 19th century may have seconds, which no spelling has room for.
  if (offset % MINUTE !== 0 || instantsAt(instant + offset, timeZone).length < 2) return '';
  return (offset < 0 ? '-' : '+') + new Date(Math.abs(offset)).toISOString().slice(11, 16);
}
