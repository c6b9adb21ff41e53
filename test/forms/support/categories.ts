import type { EntityManager } from 'typeorm';
import { defineForm, objectSelect, type ChoiceOptions } from 'typeorm-bundle/forms';
import { show } from './harness.js';
import { Product, type Category } from './shop.js';

type Options = ChoiceOptions<Category, Category>;

export const withCategory = (options: Options) =>
  defineForm(Product, { fields: { name: true, category: objectSelect(options) } });
export const ofTenant = ({ tenant }: { tenant: number }) => ({ tenant });
export const tenant = (number: number) => ({ context: { tenant: number } });

/** Gives the labels of the categories that product 3 is offered. */
export const labelsIn =
  (db: { em: EntityManager }) => async (options: Options, opening?: object) => {
    const page = await show(withCategory(options), db.em, 3, opening);
    return page
      .options('category')
      .slice(1)
      .map(([, label]) => label);
  };
