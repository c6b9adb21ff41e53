import { inspect } from 'node:util';
import {
  aggregateConfig,
  BundleError,
  createContainer,
  DecoratorDriver,
  EntityManagerFactory,
  MappingDriverChain,
} from 'typeorm-bundle';
import { describe, expect, it } from 'vitest';
import { createProject } from '../support/project.js';
import { failureOf, FOO, MANAGER, Note, Remark } from './support.js';

const VALID = {
  connection: { orm_default: { params: { url: 'sqlite::memory:' } } },
  driver: { orm_default: { class: DecoratorDriver, entities: [Note, Remark] } },
};

async function errorFor(doctrine: object, root?: string) {
  const config = await aggregateConfig([
    { dependencies: { factories: { [MANAGER]: EntityManagerFactory } }, doctrine: VALID },
    { doctrine },
  ]);
  const error = await failureOf(createContainer(config, { root }).get(MANAGER));
  expect(error).toBeInstanceOf(BundleError);
  return error;
}

const own = (section: string, settings: object) => ({ [section]: { orm_default: settings } });
const url = (text: string) => own('connection', { params: { url: text } });

describe('a mistake in the doctrine section', () => {
  it.each<[string, object, RegExp]>([
    ['a misspelt section', { conection: {} }, /doctrine\.conection .*"connection"/],
    [
      'a misspelt key',
      own('connection', { params: { pasword: 'hunter2' } }),
      /doctrine\.connection\.orm_default\.params\.pasword .*"password"/,
    ],
    [
      "TypeORM's name for a key",
      own('connection', { params: { username: 'app' } }),
      /params\.username .*"user"/,
    ],
    [
      'a key at the wrong level',
      own('connection', { url: 'mysql://app:hunter2@db/app' }),
      /orm_default\.url belongs under params/,
    ],
    [
      'a misspelt key of a replica',
      own('connection', { params: { replica: [{ hots: 'a' }] } }),
      /replica\.0\.hots .*"host"/,
    ],
    [
      'a misspelt key of another manager',
      { driver: { other: { class: DecoratorDriver, path: 'x' } } },
      /doctrine\.driver\.other\.path .*"paths"/,
    ],
    [
      'a misspelt manager key',
      { configuration: { orm_defualt: {} } },
      /doctrine\.configuration\.orm_defualt .*"orm_default"/,
    ],
    [
      'a value of the wrong type',
      own('connection', { params: { password: ['hunter2'] } }),
      /params\.password must be a string, not a list/,
    ],
    ['a value out of range', own('connection', { pool_size: 0 }), /pool_size must be at least 1/],
    [
      'a missing driver',
      { driver: { chain: { class: MappingDriverChain, drivers: { App: 'orm_defalt' } } } },
      /driver\.chain\.drivers\.App .*"orm_default"/,
    ],
    [
      'a missing connection',
      own('entity_manager', { connection: 'orm_defaul' }),
      /entity_manager\.orm_default .*"orm_default"/,
    ],
    [
      'a chain that includes itself',
      {
        ...own('configuration', { driver: 'a' }),
        driver: { a: { class: 'MappingDriverChain', drivers: { A: 'a' } } },
      },
      /driver\.a includes itself/,
    ],
    [
      'a misspelt driver class',
      own('driver', { class: 'DecoratorDrivr' }),
      /driver\.orm_default\.class .*"DecoratorDriver"/,
    ],
    [
      'a class that is no entity',
      own('driver', { entities: [class Plain {}] }),
      /entities\.2 is the class Plain/,
    ],
    [
      'a missing service',
      own('configuration', { naming_strategy: 'naming' }),
      /naming_strategy names "naming"/,
    ],
    [
      'a misspelt event',
      own('event_manager', { listeners: [{ events: 'afterInsret', listener: {} }] }),
      /listeners\.0\.events .*"afterInsert"/,
    ],
    [
      'a listener without its method',
      own('event_manager', { listeners: [{ events: 'afterInsert', listener: {} }] }),
      /no method afterInsert/,
    ],
    [
      'synchronize',
      own('connection', { options: { synchronize: true } }),
      /options\.synchronize .*schema:update/,
    ],
    [
      'synchronize elsewhere',
      own('configuration', { synchronize: true }),
      /synchronize .*schema:update/,
    ],
    [
      'dropSchema',
      own('connection', { options: { dropSchema: true } }),
      /options\.dropSchema is refused/,
    ],
    [
      'TLS where it would be overridden',
      own('connection', { options: { extra: { ssl: {} } } }),
      /extra\.ssl belongs under params/,
    ],
    ['an empty URL', url(''), /params\.url is empty/],
    ['an unsupported database', url('mssql://app:hunter2@127.0.0.1:1/app'), /"mssql"/],
    [
      'an unknown URL option',
      url('mysql://app:hunter2@127.0.0.1:1/app?rowsAsArray=true'),
      /option "rowsAsArray"/,
    ],
    [
      'a TLS mode that may fall back to plaintext',
      url('postgres://app:hunter2@127.0.0.1:1/app?sslmode=prefer'),
      /option "sslmode"/,
    ],
    ['an option on a SQLite URL', url('sqlite:app.db?mode=ro'), /option "mode"/],
    ['a raw / in the password', url('mysql://app:hunter2/hunter2@127.0.0.1:1/app'), /%2F/],
    ['a raw ? in the password', url('mysql://app:1?hunter2@127.0.0.1:1/app'), /%3F/],
    ['a raw # in the password', url('mysql://app:hunter2#hunter2@127.0.0.1:1/app'), /%23/],
    ['a raw % in the password', url('mysql://app:hunter2%@127.0.0.1:1/app'), /%25/],
    ['an IPv6 address without brackets', url('mysql://app:hunter2@::1:1/app'), /brackets/],
    [
      'a missing CA file',
      url('mysql://app:hunter2@127.0.0.1:1/app?sslca=missing.pem'),
      /ssl\.ca .*ENOENT/,
    ],
  ])('is named, with no password: %s', async (_name, doctrine, message) => {
    const error = await errorFor(doctrine);
    expect(error).toMatchObject({
      code: 'CONFIG_INVALID',
      message: expect.stringMatching(message),
    });
    expect(inspect(error, { depth: 9 })).not.toContain('hunter2');
  });

  it('is reported together with the others', async () => {
    const { message } = await errorFor({ conection: {}, ...own('driver', { pths: 'x' }) });
    expect(message).toMatch(/2 mistakes[^]*pths[^]*conection/);
  });

  it.each([
    ['entites', /paths names "entites".*Did you mean "entities"/],
    ['lib', /paths names "lib", where no file exports a class decorated with @Entity/],
    ['entities/*.entity.ts', /paths names "entities\/\*\.entity\.ts", which matches no entity/],
  ])('is a path that gives no entity: %s', async (paths, message) => {
    const { root } = createProject({
      'entities/foo.ts': FOO,
      'lib/helper.ts': 'export class Helper {}',
    });
    expect((await errorFor(own('driver', { paths }), root)).message).toMatch(message);
  });
});
