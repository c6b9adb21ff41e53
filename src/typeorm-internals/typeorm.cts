// The classes and functions that the package takes from TypeORM. This file is CommonJS because an
// `import` makes Node scan most of TypeORM's files for their exports, in every process.
export {
  DataSource,
  EntityManager,
  getMetadataArgsStorage,
  InstanceChecker,
  QueryFailedError,
  QueryResult,
  QueryRunnerAlreadyReleasedError,
  Table,
  TransactionNotStartedError,
  TypeORMError,
} from 'typeorm';
