import { mermaidDiagram } from '../../src/schema/diagram/mermaid.js';
import type { CommandContext } from '../command.js';
import { writeFile } from '../write-file.js';

export async function run(context: CommandContext<{ output?: string }>): Promise<void> {
  const { output, root } = context;
  const { dataSource } = await context.entityManager();
  const diagram = mermaidDiagram(dataSource.entityMetadatas);
  const path = context.options.output;
  if (path !== undefined) {
    // Markdown viewers draw it only within a fence.
    const text = /\.(md|markdown)$/i.test(path) ? `\`\`\`mermaid\n${diagram}\`\`\`\n` : diagram;
    writeFile(root, { path, text }, { overwrite: true });
  }
  output.line(path === undefined ? diagram.trimEnd() : `Wrote ${path}`);
  output.data({ diagram, file: path });
}
