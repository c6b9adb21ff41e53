import { existsSync } from 'node:fs';
import { extname, isAbsolute, relative, resolve, sep } from 'node:path';
import { BundleError } from '../../support/bundle-error.js';
import { suggest } from '../../support/suggest.js';
import type { TemplatesConfig } from '../settings.js';

/** Finds the file behind a template name. */
export class TemplateLocator {
  readonly #map: Map<string, string>;
  /** By namespace; the empty string holds names that have none. */
  readonly #folders: Map<string, string[]>;
  readonly #extension: string;

  constructor({ paths = {}, map = {}, extension = 'eta' }: TemplatesConfig, root: string) {
    const absolute = (path: string): string => resolve(root, path.replaceAll('\\', '/'));
    const namespaces = typeof paths === 'string' || Array.isArray(paths) ? { '': paths } : paths;
    this.#folders = new Map();
    for (const [name, given] of Object.entries(namespaces)) {
      const folders = [given].flat().map(absolute);
      // Merging appends to lists, so the last folder is the application's own and overrides a
      // module's.
      this.#folders.set(name, folders.reverse());
    }
    this.#map = new Map(Object.entries(map).map(([name, file]) => [name, absolute(file)]));
    this.#extension = `.${extension.replace(/^\./, '')}`;
  }

  find(name: string): string | undefined {
    return this.#candidates(name).find((file) => existsSync(file));
  }

  require(name: string): string {
    const file = this.find(name);
    if (file) return file;
    const candidates = this.#candidates(name);
    const [namespace] = splitName(name);
    const known = [...this.#folders.keys()].filter(Boolean);
    const hint = this.#folders.has(namespace)
      ? ''
      : ` Add its folder to templates.paths.${suggest(namespace, known)}`;
    const tried = candidates.length > 0 ? ` Looked for ${candidates.join(', ')}.` : hint;
    throw new BundleError('TEMPLATE_NOT_FOUND', `There is no template "${name}".${tried}`);
  }

  #candidates(name: string): string[] {
    const mapped = this.#map.get(name);
    if (mapped) return [mapped];
    const [namespace, template] = splitName(name);
    const file = extname(template) === this.#extension ? template : template + this.#extension;
    return (this.#folders.get(namespace) ?? [])
      .filter((folder) => staysInside(folder, file))
      .map((folder) => resolve(folder, file));
  }
}

function splitName(name: string): [namespace: string, template: string] {
  const separator = name.indexOf('::');
  return separator < 0 ? ['', name] : [name.slice(0, separator), name.slice(separator + 2)];
}

function staysInside(folder: string, file: string): boolean {
  const path = relative(folder, resolve(folder, file));
  return !isAbsolute(path) && path.split(sep)[0] !== '..';
}
