import type { EntityMetadata } from 'typeorm';
import type { Holder } from './metadata.js';
import { holderOf } from './properties.js';

/**
 * Remembers entities as they were, so that a change that fails half-way leaves no trace on them.
 */
export class Journal {
  readonly #before = new Map<object, () => void>();

  remember(entity: Holder, metadata: EntityMetadata): void {
    if (this.#before.has(entity)) return;
    this.#rememberObject(entity);
    for (const embedded of metadata.allEmbeddeds) {
      const holder = holderOf(entity, embedded);
      if (holder) this.#rememberObject(holder);
    }
    for (const { embeddedMetadata, propertyName, isVirtual } of metadata.columns) {
      const holder = holderOf(entity, embeddedMetadata);
      if (holder && !isVirtual && !Object.hasOwn(holder, propertyName))
        this.#rememberAccessor(holder, propertyName);
    }
  }

  undo(): void {
    for (const restore of [...this.#before.values()].reverse()) restore();
    this.#before.clear();
  }

  #rememberObject(holder: Holder): void {
    const values = new Map<string, unknown>();
    for (const name of Object.keys(holder)) {
      const value = holder[name];
      values.set(name, value);
      if (Array.isArray(value) && !Object.isFrozen(value) && !this.#before.has(value))
        this.#rememberList(value);
    }
    this.#before.set(holder, () => {
      for (const name of Object.keys(holder)) if (!values.has(name)) delete holder[name];
      for (const [name, value] of values) if (holder[name] !== value) holder[name] = value;
    });
  }

  #rememberList(list: unknown[]): void {
    const items = [...list];
    this.#before.set(list, () => void (Object.assign(list, items).length = items.length));
  }

  /** A getter and setter may keep the value in a private field. */
  #rememberAccessor(holder: Holder, name: string): void {
    if (!(name in holder)) return;
    const value = holder[name];
    this.#before.set({}, () => void (holder[name] !== value && Reflect.set(holder, name, value)));
  }
}
