import {
  AfterInsert,
  AfterLoad,
  AfterUpdate,
  BeforeInsert,
  BeforeUpdate,
  Column,
  CreateDateColumn,
  DeleteDateColumn,
  Entity,
  JoinTable,
  ManyToMany,
  ManyToOne,
} from 'typeorm';
import {
  OneToMany,
  PrimaryGeneratedColumn,
  RelationId,
  UpdateDateColumn,
  VersionColumn,
  type Relation,
  type UpdateEvent,
} from 'typeorm';
import { collection, defineForm } from 'typeorm-bundle/forms';
import { beforeEach, describe, expect, it, onTestFinished } from 'vitest';
import { PLATFORMS } from '../support/database.js';
import { edit, insertNumbered, open, post, show, useDatabase } from './support/harness.js';

const calls: string[] = [];

@Entity()
class Topic {
  @PrimaryGeneratedColumn() id!: number;
  @Column() name!: string;
  toString() {
    return `#${this.name}`;
  }
}

@Entity()
class Post {
  @PrimaryGeneratedColumn() id!: number;
  @Column() title!: string;
  @Column({ default: '' }) slug!: string;
  @Column({ default: 0 }) titleLength!: number;
  @Column({ default: 0 }) words!: number;
  @VersionColumn() version!: number;
  @CreateDateColumn() createdAt!: Date;
  @UpdateDateColumn() updatedAt!: Date;
  @ManyToOne(() => Topic, { eager: true }) section!: Topic | null;
  @RelationId((post: Post) => post.section) sectionId!: number | null;
  @ManyToMany(() => Topic) @JoinTable() topics!: Topic[];
  @OneToMany(() => Part, (part) => part.post, { cascade: true }) parts!: Relation<Part>[];
  heading?: string;

  setTitle(title: string) {
    [this.title, this.titleLength] = [title, title.length];
  }
  @AfterLoad() loaded() {
    this.heading = `${this.section?.name}: ${this.title}`;
  }
  @BeforeInsert() beforeInsert() {
    this.derive('before insert');
  }
  @BeforeUpdate() beforeUpdate() {
    this.derive('before update');
  }
  @AfterInsert() afterInsert() {
    calls.push(`after insert ${typeof this.id}`);
  }
  @AfterUpdate() afterUpdate() {
    calls.push(`after update ${this.version}`);
  }

  private derive(call: string) {
    if (this.title === 'Explode') throw new Error('listener failed');
    calls.push(call);
    this.slug = this.title.toLowerCase();
    this.words = (this.parts ?? []).reduce((sum, part) => sum + part.words, 0);
  }
}

@Entity()
class Part {
  @PrimaryGeneratedColumn() id!: number;
  @Column() words!: number;
  @DeleteDateColumn() deletedAt!: Date | null;
  @ManyToOne(() => Post, (post) => post.parts, { nullable: false }) post!: Relation<Post>;
}

const PostForm = defineForm(Post, {
  fields: {
    title: true,
    topics: true,
    parts: collection({ allowRemove: true, fields: { words: true } }),
  },
});
const LONG_AGO = new Date('2020-01-01T00:00:00Z');

describe.each(PLATFORMS)('listeners and special columns on %s', (platform) => {
  const db = useDatabase(platform, [Topic, Post, Part], async (em) => {
    await insertNumbered(em, Topic, [{ name: 'news' }, { name: 'sport' }]);
    await insertNumbered(em, Post, [
      { title: 'Old', section: { id: 1 }, createdAt: LONG_AGO, updatedAt: LONG_AGO },
    ]);
    await insertNumbered(em, Part, [
      { words: 10, post: { id: 1 } },
      { words: 20, post: { id: 1 } },
    ]);
  });
  const stored = (id = 1) => db.em.findOneByOrFail(Post, { id });
  beforeEach(() => void (calls.length = 0));

  it('loads an entity as find would, and labels by toString', async () => {
    const form = await open(PostForm, db.em, 1);
    expect(form.entity).toBeInstanceOf(Post);
    expect(form.entity).toMatchObject({ heading: 'news: Old', sectionId: 1 });
    expect(await form.render()).toContain('>#sport<');
  });

  it('fires once on insert, and stores what listeners and setters change', async () => {
    const { entity } = await post(PostForm, db.em, undefined, {
      title: 'Fresh',
      parts: [{ words: 3 }, { words: 4 }],
    });
    expect(calls).toEqual(['before insert', 'after insert number']);
    expect(await stored(entity.id)).toMatchObject({
      slug: 'fresh',
      titleLength: 5,
      words: 7,
      version: 1,
      createdAt: entity.createdAt,
    });
  });

  it.each([
    ['a column', { title: 'New' }, { slug: 'new', titleLength: 3 }],
    ['a link', { topics: [2] }, {}],
    ['a child', { 'parts[0][words]': 1 }, { words: 21 }],
  ])('fires once and advances the version and date when %s changes', async (_, edits, derived) => {
    const { entity } = await edit(PostForm, db.em, 1, edits);
    expect(calls).toEqual(['before update', 'after update 2']);
    expect(await stored()).toMatchObject({
      ...derived,
      version: 2,
      createdAt: LONG_AGO,
      updatedAt: entity.updatedAt,
    });
    expect(Math.abs(entity.updatedAt.getTime() - Date.now())).toBeLessThan(60_000);
  });

  it.each([
    ['a column', (index: number) => ({ title: `Edit ${index}` })],
    ['a child', (index: number) => ({ 'parts[0][words]': 100 + index })],
  ])('advances the version once for 50 simultaneous edits of %s', async (_, edits) => {
    const page = await show(PostForm, db.em, 1);
    const results = await Promise.all(
      Array.from({ length: 50 }, (_, index) => post(PostForm, db.em, 1, page.body(edits(index)))),
    );
    expect([
      results.filter(({ result }) => result.ok).length,
      results.filter(({ codes }) => codes._form === 'stale').length,
    ]).toEqual([1, 49]);
    expect([calls, (await stored()).version]).toEqual([['before update', 'after update 2'], 2]);
  });

  it('never rewinds the version for an outdated entity', async () => {
    const outdated = await stored();
    for (const title of ['Two', 'Three']) await post(PostForm, db.em, 1, { title });
    await PostForm.bind(db.em, outdated).submit({ topics: [1] });
    expect(await stored()).toMatchObject({ title: 'Three', version: 4 });
  });

  it('fires nothing when nothing changed', async () => {
    await edit(PostForm, db.em, 1);
    expect([calls, (await stored()).version]).toEqual([[], 1]);
  });

  it('gives subscribers the entity, its old state and what changed', async () => {
    const seen: unknown[] = [];
    const afterUpdate = ({
      entity,
      databaseEntity,
      updatedColumns,
      updatedRelations,
    }: UpdateEvent<Post>) =>
      void seen.push([
        entity!.title,
        databaseEntity.title,
        [...updatedColumns, ...updatedRelations].map(({ propertyName }) => propertyName),
      ]);
    db.em.dataSource.subscribers.push({ listenTo: () => Post, afterUpdate });
    onTestFinished(() => void db.em.dataSource.subscribers.pop());
    await edit(PostForm, db.em, 1, { title: 'New', topics: [1] });
    expect(seen).toEqual([['New', 'Old', expect.arrayContaining(['title', 'slug', 'topics'])]]);
  });

  it('stores nothing and restores the entity when a listener throws', async () => {
    const form = await open(PostForm, db.em, 1);
    await expect(form.submit({ title: 'Explode', parts: [{ id: 1, words: 0 }] })).rejects.toThrow(
      'listener failed',
    );
    expect([form.entity, await stored()]).toMatchObject([
      { title: 'Old', titleLength: 0, parts: [{ words: 10 }, { words: 20 }] },
      { version: 1 },
    ]);
  });

  it('soft-deletes a removed row where it can, and em.save then leaves it alone', async () => {
    await edit(PostForm, db.em, 1, { 'parts[0][_remove]': 1 });
    const form = PostForm.bind(db.em, await stored()).setData({ parts: [{ id: 2, words: 5 }] });
    await form.isValid();
    await db.em.save(form.entity);
    expect(await db.em.find(Part, { withDeleted: true, order: { id: 'ASC' } })).toMatchObject([
      { words: 10, deletedAt: expect.any(Date) },
      { words: 5, deletedAt: null },
    ]);
  });
});
