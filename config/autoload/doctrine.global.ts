import {
  DecoratorDriver,
  defineConfig,
  EntityManagerFactory,
  MappingDriverChain,
} from 'typeorm-bundle';

export default defineConfig({
  dependencies: { factories: { 'doctrine.entity_manager.orm_default': EntityManagerFactory } },
  doctrine: {
    connection: {
      orm_default: { params: { url: process.env.DATABASE_URL || 'sqlite:data/app.sqlite' } },
    },
    driver: {
      orm_default: { class: MappingDriverChain, drivers: { App: 'my_entity' } },
      my_entity: { class: DecoratorDriver, paths: 'entities' },
    },
    migrations: { orm_default: { paths: 'migrations' } },
    seeds: { orm_default: { paths: 'app/seeds' } },
  },
});
