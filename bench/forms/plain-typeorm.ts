import { DataSource, In, type EntityManager, type FindOptionsRelations } from 'typeorm';
import { found } from '../../test/support/found.js';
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

/** Not `findOne`, which sends a second statement when there are relations. */
async function loadVariant(
  em: EntityManager,
  id: number,
  relations: FindOptionsRelations<AdVariant>,
): Promise<AdVariant> {
  const [variant] = await em.find(AdVariant, { where: { id }, relations });
  return found(variant, `variant ${id}`);
}

/** `find` and `save` on a bare DataSource, selecting only the id and name of choices. */
export async function plainTypeorm(url: string): Promise<Stack> {
  const source = await connect(url);
  const em = source.manager;
  const relations = { adGroup: true, campaign: true, template: true, tags: true };
  const load = (id: number) => loadVariant(em, id, relations);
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
  const load = (id: number) => loadVariant(source.manager, id, { tags: true });
  const save = async (variant: AdVariant, tags: string[]) => {
    variant.tags = tags.map((tag) => ({ id: Number(tag) }) as Choice);
    await source.manager.save(AdVariant, variant);
  };
  return { load, save, close: () => source.destroy() };
}
