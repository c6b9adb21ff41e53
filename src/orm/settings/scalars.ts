import * as z from 'zod';

/** Numbers and flags often come from the environment, as text. */
export const whole = (least: number, most = 2 ** 31 - 1): z.ZodType<number, number | string> =>
  z.preprocess(
    (value: number | string) =>
      typeof value === 'string' && /^\s*\d+\s*$/.test(value) ? Number(value) : value,
    z.number().int().min(least).max(most),
  );
export const flag = z.union([z.boolean(), z.stringbool()], 'must be true or false');
