export type { Option } from './choices/option-list.js';
export type { SearchResult } from './choices/search.js';
export type { Attributes } from './codecs/codec.js';
export { defineForm, type FormDefinition, type SearchQuery } from './define-form.js';
export {
  collection,
  field,
  fieldset,
  fileUpload,
  objectMultiCheckbox,
  objectRadio,
  objectSelect,
} from './options/elements.js';
export type {
  ChoiceOptions,
  CollectionOptions,
  FieldOptions,
  Fields,
  FieldsetOptions,
  FileOptions,
  SearchOptions,
  ValueOption,
} from './options/elements.js';
export type { CreateOptions, FormOptions, OpenOptions } from './options/form-options.js';
export { HydrationError } from './errors.js';
export type { Form, SubmitResult } from './form.js';
export { EntityHydrator } from './hydrator/entity-hydrator.js';
export {
  underscoreNaming,
  type FieldStrategy,
  type HydratorOptions,
  type NamingStrategy,
} from './hydrator/options.js';
export type {
  FormMessage,
  FormMessages,
  MessageCode,
  MessageTexts,
  Translate,
} from './messages.js';
export type {
  FieldDescription,
  FormDescription,
  OptionDescription,
} from './rendering/description.js';
export type { FormClasses } from './options/form-options.js';
export type { FormParts, RenderOptions } from './rendering/form-markup.js';
export { formsScript } from './rendering/script.js';
export type { Limits } from './options/limits.js';
export {
  noObjectExists,
  objectExists,
  uniqueObject,
  type ObjectValidatorOptions,
} from './validation/object-validators.js';
export type {
  FormContext,
  FormValidator,
  Issue,
  SaveFault,
  ValidationContext,
  Validator,
} from './options/validator.js';

export { classValidator, type ClassValidatorOptions } from './validation/class-validator.js';
export type { FileStore, UploadedFile } from './options/files.js';
export { diskStore, type DiskStore } from './files/disk-store.js';
