/**
 * A number of places that are given out in the order they were asked for. Every wait is bounded.
 */
export class Semaphore {
  readonly #places: number;
  #taken = 0;
  #waiting?: Set<(granted: boolean) => void>;

  constructor(places: number) {
    this.#places = places;
  }

  get full(): boolean {
    return this.#taken === this.#places;
  }

  /** True when a place was free. Otherwise resolves to whether one came free in time. */
  acquire(milliseconds: number): true | Promise<boolean> {
    if (!this.full) {
      this.#taken++;
      return true;
    }
    const waiting = (this.#waiting ??= new Set());
    return new Promise((resolve) => {
      const answer = (granted: boolean): void => {
        clearTimeout(timer);
        waiting.delete(answer);
        resolve(granted);
      };
      const timer = setTimeout(answer, milliseconds, false);
      waiting.add(answer);
    });
  }

  release(): void {
    const [next] = this.#waiting ?? [];
    if (next) next(true);
    else this.#taken--;
  }

  /** Ends every wait as if its time were up. */
  turnAway(): void {
    this.#waiting?.forEach((answer) => answer(false));
  }
}
