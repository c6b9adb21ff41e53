import type { EntityManager } from 'typeorm';
import { runtimeOf } from './runtime.js';
import type { ConfigurationSettings, MigrationsSettings } from '../settings/sections.js';

/** The part of the config that a manager was made from. */
export interface ManagerContext {
  key: string;
  root: string;
  container: object;
  configuration: ConfigurationSettings;
  migrations: MigrationsSettings | undefined;
  hasSeeds: boolean;
}

export function contextOf(em: EntityManager): ManagerContext | undefined {
  return runtimeOf(em)?.context;
}
