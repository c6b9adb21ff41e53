import { expect, it } from 'vitest';
import { databaseWith, expectRoundTrip, pull } from './support/pulled.js';

const SCHEMAS = {
  'keys that no relation states as it is': `
    CREATE TABLE country (code char(3) PRIMARY KEY, x int NOT NULL, y int NOT NULL, UNIQUE (y, x));
    CREATE TABLE city (
      id int PRIMARY KEY, country varchar(3), x int, y int, capital_id int NOT NULL,
      FOREIGN KEY (country) REFERENCES country (code),
      FOREIGN KEY (country) REFERENCES country (code),
      FOREIGN KEY (y, x) REFERENCES country (y, x),
      FOREIGN KEY (capital_id) REFERENCES city (id))`,
  'junctions with details of their own': `
    CREATE TABLE post (id int PRIMARY KEY);
    CREATE TABLE tag (id varchar(9) PRIMARY KEY) CHARSET latin1;
    CREATE TABLE post_tags_tag (
      postId int, tagId varchar(9), PRIMARY KEY (postId, tagId), CHECK (postId > 0),
      FOREIGN KEY (postId) REFERENCES post (id), FOREIGN KEY (tagId) REFERENCES tag (id)
    ) CHARSET latin1 COMMENT 'Links'`,
  'text that looks like SQL, numbers or parameters': `
    CREATE TABLE riddle (
      id int PRIMARY KEY, digit enum('0', '1') NOT NULL DEFAULT '1',
      mark enum('', 'a,b', 'it''s') NOT NULL DEFAULT '', word varchar(9) DEFAULT 'NULL',
      clock varchar(20) DEFAULT 'CURRENT_TIMESTAMP', agent varchar(9) DEFAULT '007',
      doubt varchar(9) DEFAULT ':why?', most bigint unsigned DEFAULT 18446744073709551615)`,
  'the habits of old applications': `
    SET sql_mode = '';
    CREATE TABLE page (
      title text NOT NULL, id int(5) ZEROFILL AUTO_INCREMENT, flag char(0),
      seen datetime NOT NULL DEFAULT '0000-00-00', PRIMARY KEY (title(20)), KEY (id)
    ) ENGINE=MyISAM CHECKSUM=1`,
};

it.each(Object.entries(SCHEMAS))('describes %s exactly', async (_name, sql) => {
  const pulled = await pull(await databaseWith(sql));
  expect(pulled.warnings).toEqual([]);
  await expectRoundTrip(pulled);
});
