import { relative } from 'node:path';
import { BundleError, messageOf } from '../support/bundle-error.js';
import { alternativesOf } from './brace-alternatives.js';
import { noticeBuild } from './builds.js';
import { findConfigFiles, withoutCompiledTwins } from './find-files.js';
import { importModule } from './import-module.js';
import { projectRoot } from './project-root.js';
import { readExactText } from './read-text.js';

/** The config files that a glob matches. */
export class FileProvider {
  constructor(
    readonly glob: string,
    readonly root: string,
  ) {}

  /** Brace alternatives left to right, each sorted by name whatever the files' extensions. */
  files(): string[] {
    const files = alternativesOf(this.glob).flatMap((pattern) =>
      findConfigFiles(pattern, this.root),
    );
    return withoutCompiledTwins([...new Set(files)]);
  }
}

/** A provider for `aggregateConfig`: the TypeScript, JavaScript and JSON files of a glob. */
export function fileProvider(glob: string, options: { root?: string } = {}): FileProvider {
  const root = projectRoot(options.root);
  noticeBuild(root);
  return new FileProvider(glob, root);
}

export async function readConfigFile(file: string, root: string): Promise<unknown> {
  if (file.endsWith('.json')) return parseJson(readExactText(file), relative(root, file));
  const exports = await importModule(file, root, { fresh: true });
  if ('default' in exports) return exports.default;
  throw new BundleError(
    'CONFIG_INVALID',
    `${relative(root, file)} has no default export. Write: export default defineConfig({ … })`,
  );
}

function parseJson(text: string, name: string): unknown {
  try {
    return JSON.parse(text);
  } catch (error) {
    // The parser's own message quotes the text, which may hold a password.
    const position = /position (\d+)/.exec(messageOf(error))?.[1];
    const line = text.slice(0, Number(position)).split('\n').length;
    const place = position ? ` (line ${line})` : '';
    throw new BundleError(
      'CONFIG_INVALID',
      `${name} is not valid JSON${place}. Check its commas, brackets and double quotes; ` +
        'JSON has no comments, and a backslash is written twice.',
    );
  }
}
