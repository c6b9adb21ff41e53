import type { EntityManager } from 'typeorm';
import { runtimeOf } from './runtime.js';
import type { ManagerContext } from './types.js';

export type { ManagerContext };

export function contextOf(em: EntityManager): ManagerContext | undefined {
  return runtimeOf(em)?.context;
}
