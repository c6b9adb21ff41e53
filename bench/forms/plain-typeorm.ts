import { DataSource, In } from 'typeorm';
import { check, renderByHand, validateByHand } from './by-hand.js';
import { AdVariant, ENTITIES, SELECTS, type Choice, type Stack } from './workload.js';

const NAMES = Object.keys(SELECTS) as (keyof typeof SELECTS)[];

const connect = (url: string) =>
  new DataSource({
    type: 'mysql',
    url,
    entities: ENTITIES,
    timezone: 'Z',
    dateStrings: ['DATE'],
  }).initialize();

/** `find` and `save` on a bare DataSource, selecting only the id and name of choices. */
export async function plainTypeorm(url: string): Promise<Stack> {
  const source = await connect(url);
  const em = source.manager;
  const load = async (id: number) =>
    (
      await em.find(AdVariant, {
        where: { id },
        relations: { adGroup: true, campaign: true, template: true, tags: true },
      })
    )[0]!;
  const options = (table: string) =>
    em.find<Choice>(table, { select: { id: true, name: true }, order: { id: 'ASC' } });

  return {
    async get(id) {
      const variant = await load(id);
      const selects: Parameters<typeof renderByHand>[1] = [];
      for (const name of NAMES)
        selects.push([name, await options(SELECTS[name]), [variant[name].id]]);
      return renderByHand(variant, [
        ...selects,
        ['tags', await options('tag'), variant.tags.map((tag) => tag.id)],
      ]);
    },
    async post(id, body) {
      const { scalars, ids, tags } = validateByHand(body);
      const variant = Object.assign(await load(id), scalars);
      for (const name of NAMES)
        if (variant[name].id !== ids[name])
          variant[name] = await em.findOneByOrFail<Choice>(SELECTS[name], { id: ids[name] });
      variant.tags = await em.findBy<Choice>('tag', { id: In(tags) });
      check(variant.tags.length === tags.length);
      await em.save(AdVariant, variant);
    },
    close: () => source.destroy(),
  };
}

/** Loading a variant and replacing its tags, as two steps. */
export async function typeormLinks(url: string) {
  const source = await connect(url);
  const load = async (id: number) =>
    (await source.manager.find(AdVariant, { where: { id }, relations: { tags: true } }))[0]!;
  const save = async (variant: AdVariant, tags: string[]) =>
    void (await source.manager.save(
      AdVariant,
      Object.assign(variant, { tags: tags.map((tag) => ({ id: Number(tag) })) }),
    ));
  return { load, save, close: () => source.destroy() };
}
