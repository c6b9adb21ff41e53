import type { EntityManager } from 'typeorm';
import { contextOf } from '../src/orm/ambient/manager-context.js';
import { targetOf } from '../src/orm/manager/open-connection.js';
import { loadSettings } from '../src/orm/settings/load-settings.js';
import type { Target } from '../src/orm/target/target.js';
import type { CommandContext } from './command.js';

/** `target` in the output of `--json`. SQLite has only a `database`, which is its file. */
interface NamedTarget {
  host?: string;
  port?: number;
  socket?: string;
  /** Every server that may take the writes, when there are several. */
  hosts?: string[];
  database?: string;
}

/**
 * Says which database a command is about to change, before it connects.
 * Resolves to the same words, for the command's question.
 */
export async function nameDatabase(context: CommandContext, key = context.key): Promise<string> {
  const container = await context.container();
  const target = targetOf(await loadSettings(container), key, container.root);
  return announce(context, fromConfig(target));
}

/** The same for a command that uses the manager, which the project may have replaced by another. */
export async function openNamedManager(
  context: CommandContext,
): Promise<{ em: EntityManager; database: string }> {
  const em = await context.entityManager();
  const key = contextOf(em)?.key;
  const database =
    key === undefined ? announce(context, fromOptions(em)) : await nameDatabase(context, key);
  return { em, database };
}

function announce({ output }: CommandContext, target: NamedTarget): string {
  const servers = target.hosts?.join(' or ') ?? target.socket ?? addressOf(target);
  const name = target.database === undefined ? 'no database' : `"${target.database}"`;
  const words = servers ? `${name} on ${servers}` : name;
  output.note(`Database: ${words}`);
  output.include({ target });
  return words;
}

function addressOf({ host, port }: NamedTarget): string | undefined {
  const name = host?.includes(':') ? `[${host}]` : host;
  return name && port ? `${name}:${port}` : name;
}

function fromConfig({ file, primaries }: Target): NamedTarget {
  const [first] = primaries;
  if (!first) return { database: file };
  const { host, port, socket, database } = first;
  const hosts = primaries.length > 1 ? primaries.map(({ label }) => label) : undefined;
  return socket ? { socket, hosts, database } : { host, port, hosts, database };
}

/** For a data source that the project made itself. */
function fromOptions({ dataSource }: EntityManager): NamedTarget {
  const { options, driver } = dataSource;
  const { database } = driver;
  if ('socketPath' in options && options.socketPath)
    return { socket: options.socketPath, database };
  if ('url' in options && options.url && URL.canParse(options.url)) {
    const { hostname, port } = new URL(options.url);
    return { host: hostname.replace(/^\[|\]$/g, ''), port: Number(port) || undefined, database };
  }
  return 'host' in options ? { host: options.host, port: options.port, database } : { database };
}
