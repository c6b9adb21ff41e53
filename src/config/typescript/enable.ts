import * as nodeModule from 'node:module';
import { pathToFileURL } from 'node:url';
import { importNatively } from '../../support/commonjs.cjs';
import type * as Hooks from './hooks.js';
import { loaderFile } from './own-file.js';

let enabled: Promise<void> | undefined;

/** Lets `import` load TypeScript from here on. Node offers this only for the whole process, so it is done on demand. */
export function enableTypeScript(): Promise<void> {
  return (enabled ??= register());
}

async function register(): Promise<void> {
  const { registerHooks } = nodeModule as { registerHooks?: (hooks: object) => void };
  const url = pathToFileURL(loaderFile('hooks.js')).href;
  if (!registerHooks) return nodeModule.register(url);
  const { resolve, load } = (await importNatively(url)) as typeof Hooks;
  registerHooks({ resolve, load });
}
