-- The reference application's database as release 4a8e1f9 migrated and seeded it, with fewer rows. Never edit it.
SET foreign_key_checks = 0;
CREATE TABLE `ad_group` (
  `id` int NOT NULL AUTO_INCREMENT,
  `name` varchar(80) NOT NULL,
  `status` enum('ACTIVE','ARCHIVED') NOT NULL DEFAULT 'ACTIVE',
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=6 DEFAULT CHARSET=utf8mb4;
INSERT INTO ad_group VALUES
  (1, 'Spring launch', 'ACTIVE'),
  (2, 'Summer trails', 'ACTIVE'),
  (3, 'Returning visitors', 'ACTIVE'),
  (4, 'Newsletter', 'ACTIVE'),
  (5, 'Winter clearance', 'ARCHIVED');
CREATE TABLE `ad_variant` (
  `id` int NOT NULL AUTO_INCREMENT,
  `name` varchar(80) NOT NULL,
  `tracking_code` varchar(32) NOT NULL,
  `cost_type` enum('CPC','CPM','CPA') NOT NULL DEFAULT 'CPC',
  `unit_cost` decimal(8,2) NOT NULL,
  `status` enum('draft','active','paused') NOT NULL DEFAULT 'draft',
  `version` int NOT NULL DEFAULT '1',
  `ad_group_id` int NOT NULL,
  `landing_page_id` int DEFAULT NULL,
  `product_id` int DEFAULT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `IDX_5e25e8156843bb9ada49a227bd` (`tracking_code`),
  KEY `FK_bcd477ec877d9eca2d03f4ef571` (`ad_group_id`),
  KEY `FK_56f8e95ac9b657ba4bbd8600d3a` (`landing_page_id`),
  KEY `FK_c41641c1f62bf28a51f5d395fb0` (`product_id`),
  CONSTRAINT `FK_56f8e95ac9b657ba4bbd8600d3a` FOREIGN KEY (`landing_page_id`) REFERENCES `landing_page` (`id`),
  CONSTRAINT `FK_bcd477ec877d9eca2d03f4ef571` FOREIGN KEY (`ad_group_id`) REFERENCES `ad_group` (`id`),
  CONSTRAINT `FK_c41641c1f62bf28a51f5d395fb0` FOREIGN KEY (`product_id`) REFERENCES `product` (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=29 DEFAULT CHARSET=utf8mb4;
INSERT INTO ad_variant VALUES
  (1, 'Free shipping A', 'AD-1001', 'CPA', '12.10', 'paused', 1, 2, 2, 1368),
  (2, 'Zoë\'s offer', 'AD-1002', 'CPC', '0.72', 'active', 4, 3, 3, 2735),
  (3, 'Pack lighter A', 'AD-1003', 'CPM', '5.46', 'active', 1, 4, 4, 4102);
CREATE TABLE `ad_variant_tag` (
  `ad_variant_id` int NOT NULL,
  `tag_id` int NOT NULL,
  PRIMARY KEY (`ad_variant_id`,`tag_id`),
  KEY `IDX_bf1a403e66295a5fa92badc0dc` (`ad_variant_id`),
  KEY `IDX_f81caf18a206ead49aed72fc86` (`tag_id`),
  CONSTRAINT `FK_bf1a403e66295a5fa92badc0dcc` FOREIGN KEY (`ad_variant_id`) REFERENCES `ad_variant` (`id`) ON DELETE CASCADE ON UPDATE CASCADE,
  CONSTRAINT `FK_f81caf18a206ead49aed72fc866` FOREIGN KEY (`tag_id`) REFERENCES `tag` (`id`) ON DELETE CASCADE ON UPDATE CASCADE
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4;
INSERT INTO ad_variant_tag VALUES
  (1, 2),
  (1, 4),
  (2, 3),
  (2, 6),
  (3, 2),
  (3, 4);
CREATE TABLE `foo` (
  `id` int NOT NULL AUTO_INCREMENT,
  `name` varchar(32) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=2 DEFAULT CHARSET=utf8mb4;
INSERT INTO foo VALUES
  (1, 'Testing');
CREATE TABLE `landing_page` (
  `id` int NOT NULL AUTO_INCREMENT,
  `title` varchar(80) NOT NULL,
  `module` varchar(40) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=7 DEFAULT CHARSET=utf8mb4;
INSERT INTO landing_page VALUES
  (1, 'Packing list', 'Blog'),
  (2, 'Trail guide', 'Blog'),
  (3, 'Bestsellers', 'Shop'),
  (4, 'New arrivals', 'Shop'),
  (5, 'Outlet', 'Shop'),
  (6, 'Size chart', 'Support');
CREATE TABLE `migrations` (
  `id` int NOT NULL AUTO_INCREMENT,
  `timestamp` bigint NOT NULL,
  `name` varchar(255) NOT NULL,
  PRIMARY KEY (`id`)
) ENGINE=InnoDB AUTO_INCREMENT=3 DEFAULT CHARSET=utf8mb4;
INSERT INTO migrations VALUES
  (1, 1797840000000, 'CreateFoo1797840000000'),
  (2, 1797840060000, 'CreateAdVariants1797840060000');
CREATE TABLE `migrations_bundle_applied` (
  `history_id` bigint NOT NULL,
  `name` varchar(255) NOT NULL,
  `text_checksum` char(64) NOT NULL,
  `code_checksum` char(64) NOT NULL,
  `executed_at` varchar(24) DEFAULT NULL,
  `milliseconds` bigint DEFAULT NULL,
  PRIMARY KEY (`history_id`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4;
INSERT INTO migrations_bundle_applied VALUES
  (1, 'CreateFoo1797840000000', '7e72abc10039bc4e64bdd9a125aef2bb5c9ba736ffb510b4dc30b474767f91a3', 'a38cd97f1b284fa538518b3a4bbe66544d423e3aeb1bb378e684ea5895309d7c', '2026-12-24T14:37:45.959Z', 50),
  (2, 'CreateAdVariants1797840060000', '2b3cbd5e17fbebee2ec36bd5a74d8a42c0dffac292426b5b8ff79e99b2876eb7', '196235ca7c58d3033da0435fbe290ecd989477c327417c077f8add416f8e8a57', '2026-12-24T14:37:46.633Z', 259);
CREATE TABLE `migrations_bundle_format` (
  `version` int NOT NULL,
  PRIMARY KEY (`version`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4;
INSERT INTO migrations_bundle_format VALUES
  (1);
CREATE TABLE `migrations_bundle_progress` (
  `ordinal` bigint NOT NULL,
  `name` varchar(255) NOT NULL,
  `direction` varchar(4) NOT NULL,
  `outcome` varchar(7) NOT NULL,
  `excerpt` text NOT NULL,
  `checksum` char(64) NOT NULL,
  `target` varchar(255) DEFAULT NULL,
  `target_before` char(64) DEFAULT NULL,
  PRIMARY KEY (`ordinal`)
) ENGINE=InnoDB DEFAULT CHARSET=utf8mb4;
CREATE TABLE `placement` (
  `id` int NOT NULL AUTO_INCREMENT,
  `site` varchar(120) NOT NULL,
  `daily_clicks` int NOT NULL,
  `ad_variant_id` int NOT NULL,
  PRIMARY KEY (`id`),
  KEY `FK_272a1071d571d0f138996c0b91e` (`ad_variant_id`),
  CONSTRAINT `FK_272a1071d571d0f138996c0b91e` FOREIGN KEY (`ad_variant_id`) REFERENCES `ad_variant` (`id`) ON DELETE CASCADE
) ENGINE=InnoDB AUTO_INCREMENT=57 DEFAULT CHARSET=utf8mb4;
INSERT INTO placement VALUES
  (1, 'news.example.com', 50, 1),
  (2, 'weather.example.org', 200, 1),
  (3, 'news.example.com', 100, 2),
  (4, 'weather.example.org', 200, 2),
  (5, 'news.example.com', 150, 3),
  (6, 'weather.example.org', 200, 3);
CREATE TABLE `product` (
  `id` int NOT NULL AUTO_INCREMENT,
  `name` varchar(120) NOT NULL,
  PRIMARY KEY (`id`),
  KEY `IDX_22cc43e9a74d7498546e9a63e7` (`name`)
) ENGINE=InnoDB AUTO_INCREMENT=5001 DEFAULT CHARSET=utf8mb4;
INSERT INTO product VALUES
  (1368, 'Coastal sleeping bag, green, M'),
  (2735, 'Glacier hammock, olive, XL'),
  (4102, 'Summit fleece, amber, S');
CREATE TABLE `tag` (
  `id` int NOT NULL AUTO_INCREMENT,
  `name` varchar(40) NOT NULL,
  PRIMARY KEY (`id`),
  UNIQUE KEY `IDX_6a9775008add570dc3e5a0bab7` (`name`)
) ENGINE=InnoDB AUTO_INCREMENT=7 DEFAULT CHARSET=utf8mb4;
INSERT INTO tag VALUES
  (1, 'Banner'),
  (2, 'Mobile'),
  (3, 'Retargeting'),
  (4, 'Search'),
  (5, 'Seasonal'),
  (6, 'Video');
