/** Callers wait here until they are woken, or until their time is up. */
export class WaitingRoom {
  readonly #waiting = new Set<() => void>();

  wait(milliseconds: number): Promise<void> {
    return new Promise((resolve) => {
      const wake = (): void => {
        clearTimeout(timer);
        this.#waiting.delete(wake);
        resolve();
      };
      const timer = setTimeout(wake, milliseconds);
      this.#waiting.add(wake);
    });
  }

  wakeFirst(): void {
    if (this.#waiting.size === 0) return;
    const [first] = this.#waiting;
    first?.();
  }

  wakeAll(): void {
    this.#waiting.forEach((wake) => wake());
  }
}
