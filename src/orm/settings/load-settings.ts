import type { ServiceLocator } from '../../container/container.js';
import { suggest } from '../../support/suggest.js';
import { carryOverOptions } from './carry-over.js';
import { configError, invalidConfig } from './config-error.js';
import { describeIssues } from './describe-issues.js';
import { checkReferences } from './references.js';
import { doctrineSection, type Settings } from './sections.js';

/** The `doctrine` section of the container's config, checked as a whole. */
export async function loadSettings(container: ServiceLocator): Promise<Settings> {
  if (!container.has('config'))
    throw configError(
      'The container',
      'has no service "config". Register the merged config under that name.',
    );
  const config = (await container.get('config')) as Record<string, unknown>;
  if (config.doctrine === undefined)
    throw configError(
      'The config',
      `has no "doctrine" section.${suggest('doctrine', Object.keys(config))}`,
    );

  // Checked once or twice in a process, so compiling the schema would cost more than it saves.
  const result = doctrineSection.safeParse(config.doctrine, { jitless: true });
  const problems = result.success
    ? checkReferences(result.data, container)
    : describeIssues(result.error.issues, doctrineSection, config.doctrine);
  if (!result.success || problems.length > 0) throw invalidConfig(problems);
  carryOverOptions(result.data);
  return result.data;
}
