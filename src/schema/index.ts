export type { ApplyOptions } from './apply/apply-plan.js';
export { SchemaRefusedError } from './model/errors.js';
export type {
  DataCheck,
  Finding,
  Impact,
  PlanOptions,
  Risk,
  SchemaPlan,
  SchemaStep,
  StepKind,
} from './model/plan.js';
export { planSchema } from './plan-schema.js';
export { pullSchema, type PullOptions } from './pull/pull-schema.js';
export type { PulledFile, PulledSchema } from './pull/render-scene.js';
export {
  applySchemaPlan,
  createSchema,
  dropSchema,
  updateSchema,
  validateSchema,
} from './schema-tool.js';
export type { DropOptions, SchemaValidation, UpdateOptions } from './schema-tool.js';
