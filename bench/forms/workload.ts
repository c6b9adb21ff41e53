// An AdVariant with 8 scalars, 3 selects and 50 tags. Each table of choices has 5 columns.
import { EntitySchema, type EntitySchemaRelationOptions } from 'typeorm';
import {
  aggregateConfig,
  createContainer,
  DoctrineConfigProvider,
  EntitySchemaDriver,
  MemoryCache,
} from 'typeorm-bundle';
import { queryMysql } from '../../test/support/servers/index.js';

export const SELECTS = { adGroup: 'ad_group', campaign: 'campaign', template: 'template' } as const;
const CHOICE_TABLES = [...Object.values(SELECTS), 'tag'];

export interface Choice {
  id: number;
  name: string;
  code: string;
  status: string;
  createdAt: Date;
}

export interface AdVariant extends Record<keyof typeof SELECTS, Choice> {
  id: number;
  name: string;
  headline: string;
  url: string;
  notes: string | null;
  unitCost: string;
  weight: number;
  active: boolean;
  startsOn: string;
  tags: Choice[];
}

const id = { type: 'int', primary: true, generated: true } as const;
const text = (length: number) => ({ type: 'varchar', length }) as const;
const toOne = (target: string): EntitySchemaRelationOptions => ({
  type: 'many-to-one',
  target,
  nullable: false,
});

export const AdVariant = new EntitySchema<AdVariant>({
  name: 'ad_variant',
  columns: {
    id,
    name: text(80),
    headline: text(120),
    url: text(200),
    notes: { type: 'text', nullable: true },
    unitCost: { type: 'decimal', precision: 10, scale: 2 },
    weight: { type: 'int' },
    active: { type: Boolean },
    startsOn: { type: 'date' },
  },
  relations: {
    adGroup: toOne('ad_group'),
    campaign: toOne('campaign'),
    template: toOne('template'),
    tags: {
      type: 'many-to-many',
      target: 'tag',
      joinTable: {
        name: 'variant_tag',
        joinColumn: { name: 'variantId' },
        inverseJoinColumn: { name: 'tagId' },
      },
    },
  },
});

export const ENTITIES = [
  AdVariant,
  ...CHOICE_TABLES.map(
    (name) =>
      new EntitySchema<Choice>({
        name,
        columns: {
          id,
          name: text(80),
          code: text(20),
          status: text(20),
          createdAt: { type: 'datetime' },
        },
      }),
  ),
];

export async function openBundle(
  url: string,
  entities: EntitySchema<never>[] | typeof ENTITIES = ENTITIES,
) {
  const doctrine = {
    connection: { orm_default: { params: { url } } },
    driver: { orm_default: { class: EntitySchemaDriver, entities } },
    cache: { orm_default: { class: MemoryCache } },
  };
  const container = createContainer(await aggregateConfig([DoctrineConfigProvider, { doctrine }]));
  return {
    em: await container.get('doctrine.entity_manager.orm_default'),
    close: () => container.dispose(),
  };
}

/** SQL that gives the numbers from 1 to `count` as `n`. */
export function numbers(count: number): string {
  const digits = Array.from({ length: 10 }, (_, value) => `SELECT ${value} AS d`);
  const digit = `(${digits.join(' UNION ALL ')})`;
  const places = Array.from({ length: String(count - 1).length }, (_, place) => place);
  const sum = places.map((place) => `p${place}.d * ${10 ** place}`).join(' + ');
  const tables = places.map((place) => `${digit} p${place}`).join(', ');
  return `(SELECT 1 + ${sum} AS n FROM ${tables} WHERE ${sum} < ${count}) numbers`;
}

export interface Size {
  choices: number;
  /** Overrides `choices` for the ad groups. */
  adGroups?: number;
  links: number;
  variants: number;
}

/** Every variant starts in state 0. */
export async function seed(
  url: string,
  { choices, adGroups = choices, links, variants }: Size,
): Promise<void> {
  const { em, close } = await openBundle(url);
  await em.dataSource.synchronize().finally(close);
  for (const table of CHOICE_TABLES) {
    const count = table === 'ad_group' ? adGroups : choices;
    await queryMysql(
      url,
      `INSERT INTO ${table}
         SELECT n, CONCAT('Choice ', n, ' of ${table}'), CONCAT('C', n), 'ACTIVE', '2020-01-01'
         FROM ${numbers(count)} ORDER BY n`,
    );
  }
  await queryMysql(
    url,
    `INSERT INTO ad_variant (id, name, headline, url, notes, unitCost, weight, active, startsOn,
                             adGroupId, campaignId, templateId)
       SELECT n, 'Variant 0', 'Big & small', 'https://example.com/', 'Notes', 10.5, 3, 1,
              '2020-02-03', 1, 2, 3
       FROM ${numbers(variants)};
     INSERT INTO variant_tag (variantId, tagId) SELECT id, n FROM ad_variant, ${numbers(links)};
     ANALYZE TABLE ad_variant, variant_tag, ${CHOICE_TABLES.join(', ')}`,
  );
}

/** The two states differ in 2 scalars, 1 select and 5 tags. */
export function stateOf(state: number, links: number) {
  const tags = Array.from({ length: links }, (_, index) => index + 1 + 5 * state);
  const fixed = {
    headline: 'Big & small',
    url: 'https://example.com/',
    notes: 'Notes',
    weight: '3',
    active: '1',
    startsOn: '2020-02-03',
    campaign: '2',
    template: '3',
  };
  return {
    ...fixed,
    name: `Variant ${state}`,
    unitCost: state ? '11.25' : '10.50',
    adGroup: String(1 + state),
    tags: tags.map(String),
  };
}

export type Body = ReturnType<typeof stateOf>;

/**
 * One way of serving the form. `post` gets the body as an object, as a framework's parser gives it.
 */
export interface Stack {
  get(id: number): Promise<string>;
  post(id: number, body: Body): Promise<void>;
  close(): Promise<unknown>;
}
