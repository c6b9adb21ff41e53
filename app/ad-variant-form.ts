import {
  collection,
  defineForm,
  field,
  fileUpload,
  objectMultiCheckbox,
  objectSelect,
} from 'typeorm-bundle/forms';
import { AdVariant } from '../entities/ad-variant.js';
import { IMAGE_TYPES, images, MAX_IMAGE_BYTES } from './images.js';

const notNegative = (value: unknown): string | undefined =>
  Number(value) < 0 ? 'Enter 0 or more.' : undefined;

/**
 * Lengths, required fields, the enums' options and the tracking code's uniqueness all come from the
 * entity.
 */
export const AdVariantForm = defineForm(AdVariant, {
  fields: {
    name: true,
    trackingCode: field({ help: 'Unique, and added to every link.' }),
    status: true,
    costType: field({ help: 'Per click, 1,000 views or action.' }),
    unitCost: field({ help: 'In US dollars.', validators: [notNegative] }),
    image: fileUpload({
      accept: Object.values(IMAGE_TYPES),
      maxBytes: MAX_IMAGE_BYTES,
      store: images,
      help: 'PNG, JPEG, GIF or WebP, up to 2 MB.',
    }),
    adGroup: objectSelect({
      property: 'name',
      where: { status: 'ACTIVE' },
      order: { name: 'ASC' },
      emptyOption: 'Select…',
    }),
    landingPage: objectSelect({
      property: 'title',
      optgroupIdentifier: 'module',
      order: { module: 'ASC', title: 'ASC' },
      emptyOption: 'None',
    }),
    tags: objectMultiCheckbox({ property: 'name', order: { name: 'ASC' } }),
    product: objectSelect({
      property: 'name',
      order: { name: 'ASC' },
      search: { url: '/ad-variants/products' },
      help: 'Type to search the catalogue.',
    }),
    placements: collection({
      fields: { site: true, dailyClicks: field({ validators: [notNegative] }) },
      allowRemove: true,
    }),
  },
  stale: 'merge',
  secret: process.env.APP_SECRET,
  messages: { text_add_row: 'Add placement', text_remove_file: 'Delete the image' },
  classes: {
    field: 'field',
    fieldset: 'group',
    row: 'row',
    help: 'help',
    error: 'error',
    summary: 'summary',
    button: 'button',
  },
});
