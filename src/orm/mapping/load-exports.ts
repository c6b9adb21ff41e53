import { importModule } from '../../config/import-module.js';

export interface Exported {
  value: unknown;
  file: string;
}

/** What the files export. They run one by one, since their order is that of TypeORM's columns. */
export async function loadExports(files: string[], root: string): Promise<Exported[]> {
  const exported: Exported[] = [];
  for (const file of files) {
    const values = valuesOf(await importModule(file, root));
    exported.push(...values.map((value) => ({ value, file })));
  }
  return exported;
}

/** CommonJS exports arrive as one object under `default`, and an index file may export a list. */
function valuesOf(module: Record<string, unknown>): unknown[] {
  const { default: main } = module;
  const inner = typeof main === 'object' && main !== null ? Object.values(main) : [];
  return [...Object.values(module), ...inner].flat();
}
