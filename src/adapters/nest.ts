export { InjectDataSource, InjectEntityManager, InjectRepository } from './nest/tokens.js';
export {
  BUNDLE_CONTAINER,
  dataSourceToken,
  entityManagerToken,
  repositoryToken,
} from './nest/tokens.js';
export { ReadYourWritesInterceptor, TransactionInterceptor } from './nest/interceptors.js';
export { TypeormBundleModule, type TypeormBundleOptions } from './nest/module.js';
export type { TypeormBundleAsyncOptions, TypeormOptionsFactory } from './nest/async-options.js';
export type { TypeormModuleOptions } from './nest/typeorm-options.js';
export type { ReadYourWritesOptions } from '../orm/requests/primary-cookie.js';
export type { RequestTransactionOptions } from '../orm/requests/request-transaction.js';
