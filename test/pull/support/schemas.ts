/** A schema with one of each kind of relation. */
export const SHOP = `
  CREATE TABLE users (
    id int AUTO_INCREMENT PRIMARY KEY,
    email varchar(255) NOT NULL UNIQUE COMMENT 'For signing in',
    role enum('admin', 'guest') NOT NULL DEFAULT 'guest',
    notes text
  ) COMMENT 'People';
  CREATE TABLE profiles (
    user_id int PRIMARY KEY,
    FOREIGN KEY (user_id) REFERENCES users (id) ON DELETE CASCADE
  );
  CREATE TABLE badges (
    id int PRIMARY KEY,
    holder_id int UNIQUE,
    FOREIGN KEY (holder_id) REFERENCES users (id)
  );
  CREATE TABLE notes (
    id int AUTO_INCREMENT PRIMARY KEY,
    user_id int NOT NULL,
    FOREIGN KEY (user_id) REFERENCES users (id)
  );
  CREATE TABLE categories (
    id int AUTO_INCREMENT PRIMARY KEY,
    parent_id int,
    FOREIGN KEY (parent_id) REFERENCES categories (id)
  );
  CREATE TABLE orders (
    id int AUTO_INCREMENT PRIMARY KEY,
    buyer_id int NOT NULL,
    approved_by int,
    FOREIGN KEY (buyer_id) REFERENCES users (id),
    FOREIGN KEY (approved_by) REFERENCES users (id) ON DELETE SET NULL
  );
  CREATE TABLE order_lines (
    line_no int,
    order_id int,
    PRIMARY KEY (order_id, line_no),
    FOREIGN KEY (order_id) REFERENCES orders (id)
  );
  CREATE TABLE refunds (
    id int PRIMARY KEY,
    order_id int,
    line_no int,
    FOREIGN KEY (order_id, line_no) REFERENCES order_lines (order_id, line_no)
  );
  CREATE TABLE order_categories (
    order_id int,
    category_id int,
    PRIMARY KEY (order_id, category_id),
    FOREIGN KEY (order_id) REFERENCES orders (id) ON DELETE CASCADE,
    FOREIGN KEY (category_id) REFERENCES categories (id)
  );
  CREATE TABLE subscriptions (
    user_id int,
    category_id int,
    since date,
    PRIMARY KEY (user_id, category_id),
    FOREIGN KEY (user_id) REFERENCES users (id),
    FOREIGN KEY (category_id) REFERENCES categories (id)
  );
  CREATE VIEW admins AS SELECT id, email FROM users WHERE role = 'admin';
  CREATE VIEW admin_emails AS SELECT email FROM admins`;

/** Text that would end a string or a comment, and then run. */
export const BREAKOUT = '*/\'"`${x}\\\\\\n;throw 1//';

export const ODD_NAMES = `
  CREATE TABLE \`../up\` (id int PRIMARY KEY);
  CREATE TABLE note (id int PRIMARY KEY);
  CREATE TABLE notes (id int PRIMARY KEY);
  CREATE TABLE \`date\` (id int PRIMARY KEY, at datetime);
  CREATE TABLE \`class\` (id int PRIMARY KEY);
  CREATE TABLE \`商品\` (\`价格\` int PRIMARY KEY);
  CREATE TABLE \`2fa codes\` (
    id int PRIMARY KEY,
    \`constructor\` int,
    \`__proto__\` int,
    \`1st try\` int,
    user_name int,
    userName int,
    \`%\` int,
    \`x'; throw 1; //\` varchar(40) DEFAULT '${BREAKOUT.replaceAll("'", "''")}'
      COMMENT '${BREAKOUT.replaceAll("'", "''")}',
    class_id int,
    FOREIGN KEY (class_id) REFERENCES \`class\` (id)
  )`;

export const TYPES = `
  CREATE TABLE samples (
    id bigint unsigned AUTO_INCREMENT PRIMARY KEY,
    flag boolean DEFAULT TRUE,
    small tinyint DEFAULT 5,
    price decimal(8,2) DEFAULT 4.5,
    ratio double DEFAULT 0.5,
    bits bit(4) DEFAULT b'11',
    born year DEFAULT 2001,
    day date DEFAULT '2020-02-29',
    clock time DEFAULT '12:30',
    moment datetime DEFAULT CURRENT_TIMESTAMP,
    stamp timestamp NULL DEFAULT CURRENT_TIMESTAMP,
    bytes varbinary(8) DEFAULT 'ab',
    rights set('read', 'write') DEFAULT 'read',
    place point
  );
  INSERT INTO samples (place) VALUES (POINT(1, 2));
  CREATE VIEW plain_samples AS
    SELECT id, flag, price, bits, day, clock, moment, bytes, rights FROM samples`;
