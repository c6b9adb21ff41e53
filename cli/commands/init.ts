import { existsSync, mkdirSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { findFiles } from '../../src/config/find-files.js';
import { isFile, pathWithin } from '../../src/config/paths.js';
import { BundleError } from '../../src/support/bundle-error.js';
import type { CommandContext } from '../command.js';
import { planInit } from '../init/plan.js';
import { survey } from '../init/survey.js';

export async function run({ root, dataSourceFile, output }: CommandContext): Promise<void> {
  const found = survey(root);
  if (dataSourceFile) found.dataSources = [chosenFile(dataSourceFile, root)];
  const { files, warnings, nextSteps } = planInit(root, found);

  const written: string[] = [];
  const kept: string[] = [];
  for (const { path, content, unless = [] } of files) {
    const file = join(root, path);
    const exists = existsSync(file) || unless.some((glob) => findFiles(glob, root).length > 0);
    (exists ? kept : written).push(path);
    output.line(exists ? `Skipped ${path}: the project has its own.` : `Wrote   ${path}`);
    if (exists) continue;
    mkdirSync(dirname(file), { recursive: true });
    writeFileSync(file, content, { flag: 'wx' });
  }
  if (written.length > 0) for (const warning of warnings) output.warn(warning);
  if (found.tsconfig && !/emitDecoratorMetadata|"extends"/.test(found.tsconfig))
    output.note(
      'To compile entities with tsc, turn on "experimentalDecorators" and ' +
        '"emitDecoratorMetadata" in tsconfig.json.',
    );
  output.line('\nNext:');
  for (const [index, step] of nextSteps.entries()) output.line(`  ${index + 1}. ${step}`);
  output.data({ written, kept });
}

function chosenFile(file: string, root: string): string {
  const path = isFile(file) ? pathWithin(root, file) : undefined;
  if (path !== undefined) return path;
  throw new BundleError('FILE_NOT_FOUND', `-d names ${file}, which is not a file in ${root}.`);
}
