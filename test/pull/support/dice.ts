import { createHash } from 'node:crypto';
import { found } from '../../support/found.js';

/** Choices that the seed alone decides. */
export class Dice {
  readonly #seed: number;
  #throws = 0;

  constructor(seed: number) {
    this.#seed = seed;
  }

  below(limit: number): number {
    const bytes = createHash('md5').update(`${this.#seed} ${this.#throws++}`).digest();
    return bytes.readUInt32BE() % limit;
  }

  oneIn(count: number): boolean {
    return this.below(count) === 0;
  }

  /** The text once in `count` times, and otherwise nothing. */
  sometimes(count: number, text: string): string {
    return this.oneIn(count) ? text : '';
  }

  pick<Item>(items: readonly Item[]): Item {
    return found(items[this.below(items.length)], 'item to pick');
  }

  shuffled<Item>(items: readonly Item[]): Item[] {
    const ranked = items.map((item) => ({ item, rank: this.below(2 ** 30) }));
    return ranked.sort((a, b) => a.rank - b.rank).map(({ item }) => item);
  }
}
