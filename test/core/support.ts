import { Column, Entity, ManyToOne, OneToMany, PrimaryGeneratedColumn } from 'typeorm';
import { openManager, type ManagerSetup } from '../support/manager.js';

@Entity()
export class Note {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 32, unique: true }) text!: string;
  @OneToMany(() => Remark, (remark) => remark.note, { cascade: true }) remarks?: Remark[];
}

@Entity()
export class Remark {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 32, unique: true }) text!: string;
  @ManyToOne(() => Note, (note) => note.remarks, { onDelete: 'CASCADE' }) note?: any;
}

export const MANAGER = 'doctrine.entity_manager.orm_default';

export interface NotesSetup extends Partial<ManagerSetup> {
  connection?: object;
  configuration?: object;
  events?: object;
  cache?: object;
}

/**
 * A manager for notes and their remarks. Each extra argument is that section of `doctrine` for the
 * default key.
 */
export async function openNotes({
  connection,
  configuration,
  events,
  cache,
  ...setup
}: NotesSetup = {}) {
  const logs: { level: string; message: string; [field: string]: unknown }[] = [];
  const record = (level: string) => (fields: object, message: string) =>
    void logs.push({ level, message, ...fields });
  const logger = { info: record('info'), warn: record('warn'), error: record('error') };
  const sections = {
    connection,
    configuration: { logger, ...configuration },
    event_manager: events,
    cache,
  };
  const doctrine = Object.fromEntries(
    Object.entries(sections).flatMap(([name, section]) =>
      section ? [[name, { orm_default: section }]] : [],
    ),
  );
  const opened = await openManager({
    entities: [Note, Remark],
    ...setup,
    config: { ...setup.config, doctrine },
  });
  const texts = async () =>
    (await opened.em.find(Note, { order: { text: 'ASC' } })).map(({ text }) => text);
  return { ...opened, logs, texts };
}

/** The error that `work` fails with. */
export async function failureOf(work: Promise<unknown> | (() => unknown)): Promise<any> {
  const outcome = await (async () => (typeof work === 'function' ? work() : work))().then(
    () => undefined,
    (error) => ({ error }),
  );
  if (!outcome) throw new Error('Expected a failure, but the work succeeded.');
  return outcome.error;
}

export const FOO = `import { Column, Entity, PrimaryGeneratedColumn } from 'typeorm';
@Entity()
export class Foo {
  @PrimaryGeneratedColumn() id!: number;
  @Column({ length: 32 }) name!: string;
}`;
