import { transformSync, type TransformOptions, type TransformResult } from 'oxc-transform';
import { readExactText } from '../read-text.js';
import { locate } from './locate.js';
import { rewrite } from './rewrite.js';
import { settingsFor, type ProjectSettings } from './tsconfig.js';

/** A TypeScript file as an ES module, with decorator metadata and an inline source map. */
export function compile(file: string): string {
  const settings = settingsFor(file);
  const source = readExactText(file);
  const { code, map } = transform(file, source, optionsFor(settings, true));
  const runnable = rewrite(code, {
    commonJs: settings.commonJs,
    withoutMetadata: () => transform(file, source, optionsFor(settings, false)).code,
    isPackage: (specifier) => !specifier.startsWith('.') && locate(specifier, file) === undefined,
  });
  const sourceMap = Buffer.from(JSON.stringify({ ...map, sourcesContent: undefined })).toString(
    'base64',
  );
  return `${runnable}\n//# sourceMappingURL=data:application/json;base64,${sourceMap}\n`;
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
  const error = result.errors.find(({ severity }) => (severity as string) === 'Error');
  if (!error) return result;
  // The line is not quoted: in a config file it may hold a password.
  const line = Buffer.from(source)
    .subarray(0, error.labels[0]?.start ?? 0)
    .toString()
    .split('\n').length;
  throw new SyntaxError(`${error.message} (${file}:${line})`);
}
