import { escapeInvisible } from './code/code.js';
import { entityFile } from './code/entity-file.js';
import { describeEntity } from './describe/describe-entity.js';
import { omissionWarnings } from './describe/omissions.js';
import type { Scene } from './describe/scene.js';
import { falseHistoryWarnings, reasonToLeaveOut } from './layout/left-out.js';

export interface PulledFile {
  /** From the project's root, with forward slashes. */
  path: string;
  text: string;
}

export interface PulledSchema {
  files: PulledFile[];
  /** What the entities do not describe, and why. */
  warnings: string[];
}

export function renderScene(
  scene: Scene,
  selected: Set<string>,
  importExtension: string,
): PulledSchema {
  const { catalog, layout } = scene;
  const files = [...scene.written].map((entity) => ({
    path: entity.path,
    text: entityFile(entity, describeEntity(entity, scene), importExtension),
  }));
  const pulled = layout.entities.filter(({ table }) => selected.has(table.name));
  const isWhole = selected.size === catalog.tables.size + catalog.views.size;
  const general = [
    ...falseHistoryWarnings(catalog),
    ...[...selected].flatMap((name) => reasonToLeaveOut(name, catalog) ?? []),
    ...omissionWarnings(catalog, pulled, isWhole),
  ];
  return { files, warnings: [...scene.warnings, ...general.map(escapeInvisible)] };
}
