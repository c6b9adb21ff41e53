import { transformSync, type TransformOptions, type TransformResult } from 'oxc-transform';
import { readExactText } from '../read-text.js';
import { settingsFor, type ProjectSettings } from './tsconfig.js';
import { spellOutTypes } from './types/spell-out.js';

/** A TypeScript file as JavaScript with `import` and `export`, one statement to a line. */
export interface Compiled {
  code: string;
  /** The comment that carries the source map. It stays true for as long as no line moves. */
  sourceMap: string;
  /** The same file without decorator metadata: it imports only what is used as a value. */
  withoutMetadata(): string;
}

export function compile(file: string): Compiled {
  const settings = settingsFor(file);
  const source = spellOutTypes(file, readExactText(file));
  const { code, map } = transform(file, source, optionsFor(settings, true));
  const encoded = Buffer.from(JSON.stringify({ ...map, sourcesContent: undefined }));
  return {
    code: code.replace(/^#!.*/, ''),
    sourceMap: `\n//# sourceMappingURL=data:application/json;base64,${encoded.toString('base64')}\n`,
    withoutMetadata: () => transform(file, source, optionsFor(settings, false)).code,
  };
}

function optionsFor(settings: ProjectSettings, metadata: boolean): TransformOptions {
  return {
    sourceType: 'module',
    target: `node${process.versions.node}`,
    sourcemap: metadata,
    // TypeORM works with no other kind of decorator, so tsconfig is not asked.
    decorator: { legacy: true, emitDecoratorMetadata: metadata, strictNullChecks: false },
    assumptions: { setPublicClassFields: !settings.definesClassFields },
    typescript: {
      removeClassFieldsWithoutInitializer: !settings.definesClassFields,
      onlyRemoveTypeImports: settings.keepsUnusedImports,
    },
  };
}

function transform(file: string, source: string, options: TransformOptions): TransformResult {
  const result = transformSync(file, source, options);
  const error = result.errors.find(({ severity }) => String(severity) === 'Error');
  if (!error) return result;
  // The line is not quoted: in a config file it may hold a password.
  const before = Buffer.from(source).subarray(0, error.labels[0]?.start ?? 0);
  const line = before.toString().split('\n').length;
  throw new SyntaxError(`${error.message} (${file}:${line})`);
}
