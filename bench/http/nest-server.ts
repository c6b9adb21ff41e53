import { Controller, Get, Module, NotFoundException, Param } from '@nestjs/common';
import { NestFactory } from '@nestjs/core';
import { FastifyAdapter } from '@nestjs/platform-fastify';
import { DataSource, EntityManager } from 'typeorm';
import { Foo } from '../../entities/foo.js';

@Controller('foo')
class FooController {
  constructor(private readonly em: EntityManager) {}

  @Get(':id')
  async show(@Param('id') id: string): Promise<Foo> {
    const foo = await this.em.findOneBy(Foo, { id: Number(id) });
    if (!foo) throw new NotFoundException();
    return foo;
  }
}

// What @nestjs/typeorm injects too: that package takes no part in a request.
const { manager } = await new DataSource({
  type: 'mysql',
  url: process.env.DATABASE_URL,
  entities: [Foo],
}).initialize();

@Module({
  controllers: [FooController],
  providers: [{ provide: EntityManager, useValue: manager }],
})
class AppModule {}

const options = { logger: false } as const;
const app = await (process.env.NEST_PLATFORM === 'fastify'
  ? NestFactory.create(AppModule, new FastifyAdapter(), options)
  : NestFactory.create(AppModule, options));
await app.listen(0, '127.0.0.1');
console.log(`Listening on ${await app.getUrl()}`);
