import * as nodeModule from 'node:module';
import { pathToFileURL } from 'node:url';
import { runningBuilds } from '../builds.js';
import { loaderFile, requireDependency } from './own-file.js';

/** How many builds the hooks knew of when they were last registered. */
let registeredWith: number | undefined;

/** Lets `import` load TypeScript. Node offers this only for the whole process, so it is on demand. */
export function registerImportHooks(): void {
  const builds = runningBuilds();
  const { registerHooks } = nodeModule as { registerHooks?: (hooks: unknown) => void };
  if (registerHooks) {
    if (registeredWith === undefined) registerHooks(requireDependency('./hooks.js'));
  } else if (registeredWith !== builds.length) {
    // Node 20 runs hooks on a thread of their own, which has to be told.
    nodeModule.register(pathToFileURL(loaderFile('hooks.js')), { data: builds });
  }
  registeredWith = builds.length;
}
