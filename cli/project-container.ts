import { Console } from 'node:console';
import type { Container } from '../src/container/container.js';
import type { PlainObject } from '../src/support/plain-object.js';
import type { Place } from './enter-project.js';

/** The container of one command. It is opened on first use. */
export class ProjectContainer {
  readonly #place: Place;
  readonly #key: string;
  readonly #opened: Container[] = [];
  #current?: Promise<Container>;

  constructor(place: Place, key: string) {
    this.#place = place;
    this.#key = key;
  }

  get(): Promise<Container> {
    return (this.#current ??= this.#open().then((container) => this.#keep(container)));
  }

  /** From here on, gives a container that has `config` merged over the project's. */
  async override(config: PlainObject): Promise<void> {
    const { mergeConfig } = await import('../src/config/merge.js');
    const { createContainer } = await import('../src/container/container.js');
    const project = await this.get();
    const changed = createContainer(mergeConfig(project.config, config), { root: project.root });
    this.#current = Promise.resolve(this.#keep(changed));
  }

  async dispose(): Promise<void> {
    for (const container of this.#opened.toReversed()) await container.dispose();
  }

  #keep(container: Container): Container {
    this.#opened.push(container);
    return container;
  }

  async #open(): Promise<Container> {
    const { root, dataSourceFile } = this.#place;
    if (dataSourceFile === undefined) return openConfigured(root);
    const { containerFromDataSourceFile } = await import('./data-source-file.js');
    const restore = sendConsoleToStandardError();
    return containerFromDataSourceFile(dataSourceFile, root, this.#key).finally(restore);
  }
}

/** A data source that the config imports gets the same care as that of `-d`. */
async function openConfigured(root: string): Promise<Container> {
  const { loadContainer } = await import('../src/container/load-container.js');
  const { dataSourceConfigFile } = await import('../src/container/config-files.js');
  const file = dataSourceConfigFile(root);
  if (file === undefined) return loadContainer({ root });
  const { withoutSchemaChanges } = await import('../src/typeorm-internals/data-source-file.js');
  const restore = sendConsoleToStandardError();
  return withoutSchemaChanges(file, () => loadContainer({ root })).finally(restore);
}

/** What the project's code prints, such as dotenv's banner, must not end up in JSON or SQL. */
export function sendConsoleToStandardError(): () => void {
  const { log, info, debug } = console;
  const { error } = new Console(process.stderr);
  Object.assign(console, { log: error, info: error, debug: error });
  return () => void Object.assign(console, { log, info, debug });
}
