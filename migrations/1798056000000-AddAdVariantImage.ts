import type { MigrationInterface, QueryRunner } from 'typeorm';

export class AddAdVariantImage1798056000000 implements MigrationInterface {
  // Plain SQL, which MySQL and SQLite both take. On SQLite, TypeORM's addColumn copies the table.
  async up(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE ad_variant ADD COLUMN image varchar(64)');
  }

  async down(runner: QueryRunner): Promise<void> {
    await runner.query('ALTER TABLE ad_variant DROP COLUMN image');
  }
}
