import type { FactoryProvider, ModuleMetadata, Provider, Type } from '@nestjs/common';
import type { BundleConfig } from '../../orm/settings/define-config.js';
import { BundleError } from '../../support/bundle-error.js';
import type { TypeormModuleOptions } from './typeorm-options.js';

export type Settings = BundleConfig | TypeormModuleOptions;

export interface TypeormOptionsFactory {
  createTypeOrmOptions(name?: string): Settings | Promise<Settings>;
}

/** Give one of `useFactory`, `useClass` and `useExisting`. */
export interface TypeormBundleAsyncOptions {
  imports?: ModuleMetadata['imports'];
  inject?: FactoryProvider['inject'];
  /** Gives TypeORM's options, or a config. */
  useFactory?: FactoryProvider<Settings>['useFactory'];
  useClass?: Type<TypeormOptionsFactory>;
  useExisting?: Type<TypeormOptionsFactory>;
  /** Further providers that the factory or the class may inject. */
  extraProviders?: Provider[];
  /** The key of the manager that TypeORM's options describe; `orm_default` by default. */
  name?: string;
  /** The project's folder; by default the working directory. */
  root?: string;
  /** The keys of the managers to provide; by default only that one. */
  managers?: readonly string[];
}

export const SETTINGS = Symbol('typeorm-bundle settings');

/** The providers that give `SETTINGS`. */
export function settingsProviders(options: TypeormBundleAsyncOptions): Provider[] {
  const { useFactory, useClass, useExisting, inject, name } = options;
  if (Reflect.get(options, 'dataSourceFactory'))
    throw refusal('makes the data source itself. Remove dataSourceFactory.');
  if (useFactory) return [{ provide: SETTINGS, inject, useFactory } as FactoryProvider];
  const source = useClass ?? useExisting;
  if (!source) throw refusal('needs useFactory, useClass or useExisting.');
  const settings: Provider = {
    provide: SETTINGS,
    inject: [source],
    useFactory: (factory: TypeormOptionsFactory) => factory.createTypeOrmOptions(name),
  };
  return useClass ? [useClass, settings] : [settings];
}

function refusal(problem: string): BundleError {
  return new BundleError('ARGUMENT_INVALID', `TypeormBundleModule.forRootAsync() ${problem}`);
}
