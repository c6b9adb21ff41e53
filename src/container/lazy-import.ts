import { createRequire } from 'node:module';
import { isAbsolute, join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { deployedPaths } from '../config/deployed.js';
import { importModule, type ModuleExports } from '../config/import-module.js';
import { isFile, resolvePath } from '../config/paths.js';
import { BundleError } from '../support/bundle-error.js';
import { suggest } from '../support/suggest.js';

/** The export that `'specifier#export'` names. Paths start at `root`. */
export async function importReference(reference: string, root: string): Promise<unknown> {
  const hash = reference.lastIndexOf('#');
  const specifier = hash > 0 ? reference.slice(0, hash) : reference;
  const name = hash > 0 ? reference.slice(hash + 1) : 'default';
  const exports = await importSpecifier(specifier, root);
  const exported = exports[name] ?? (exports.default as ModuleExports | undefined)?.[name];
  if (exported !== undefined) return exported;
  throw new BundleError(
    'EXPORT_NOT_FOUND',
    `${specifier} has no export "${name}".${suggest(name, Object.keys(exports))}`,
  );
}

async function importSpecifier(specifier: string, root: string): Promise<ModuleExports> {
  if (/^typeorm-bundle(\/|$)/.test(specifier)) return (await import(specifier)) as ModuleExports;
  const path = specifier.startsWith('file:') ? fileURLToPath(specifier) : specifier;
  const isPath = path.startsWith('.') || isAbsolute(path);
  const file = isPath
    ? projectFile(path, root)
    : (packageFile(path, root) ?? projectFile(path, root));
  if (file) return importModule(file, root);
  throw new BundleError(
    'FILE_NOT_FOUND',
    `"${specifier}" is neither a file under ${root} nor an installed package.`,
  );
}

/** The module at a path, whose ending may be missing or be that of its compiled form. */
export function projectFile(path: string, root: string): string | undefined {
  const own = spellingsOf(resolvePath(path, root)).find(isFile);
  return own ?? deployedPaths(path, root).flatMap(spellingsOf).find(isFile);
}

function spellingsOf(target: string): string[] {
  return [
    target.replace(/\.([cm]?)js$/, '.$1ts'),
    target,
    `${target}.ts`,
    `${target}.js`,
    target.replace(/\.([cm]?)ts$/, '.$1js'),
  ];
}

function packageFile(specifier: string, root: string): string | undefined {
  try {
    return createRequire(join(root, 'package.json')).resolve(specifier);
  } catch {
    return undefined;
  }
}
