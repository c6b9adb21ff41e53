import type { EntityTarget, ObjectLiteral } from 'typeorm';
import { AdGroup } from '../entities/ad-group.js';
import { AdVariant } from '../entities/ad-variant.js';
import { LandingPage } from '../entities/landing-page.js';
import { Placement } from '../entities/placement.js';
import { Product } from '../entities/product.js';
import { Tag } from '../entities/tag.js';

export interface SampleTable {
  target: EntityTarget<ObjectLiteral>;
  rows: ObjectLiteral[];
}

const ACTIVE_GROUPS = ['Spring launch', 'Summer trails', 'Returning visitors', 'Newsletter'];
const ARCHIVED_GROUPS = ['Winter clearance'];
const TAGS = ['Banner', 'Mobile', 'Retargeting', 'Search', 'Seasonal', 'Video'];
const PAGES = {
  Blog: ['Packing list', 'Trail guide'],
  Shop: ['Bestsellers', 'New arrivals', 'Outlet'],
  Support: ['Size chart'],
};
const HEADLINES = [
  'Free shipping',
  'Built for rain',
  'Pack lighter',
  'Weekend offer',
  'New colours',
  'Back in stock',
  'Last sizes',
];

const RANGES = [
  'Alpine',
  'Canyon',
  'Coastal',
  'Desert',
  'Forest',
  'Glacier',
  'Harbour',
  'Meadow',
  'Summit',
  'Tundra',
];
const ARTICLES = [
  'backpack',
  'boots',
  'fleece',
  'gloves',
  'hammock',
  'jacket',
  'lantern',
  'sleeping bag',
  'stove',
  'tent',
];
const COLOURS = [
  'amber',
  'black',
  'blue',
  'green',
  'grey',
  'navy',
  'olive',
  'red',
  'sand',
  'white',
];
const SIZES = ['XS', 'S', 'M', 'L', 'XL'];

/**
 * An invented outdoor shop: 5,000 products and 28 variants, in an order that satisfies the foreign
 * keys.
 */
export function sampleAds(): SampleTable[] {
  const groups = [...ACTIVE_GROUPS, ...ARCHIVED_GROUPS].map((name) => ({
    name,
    status: ACTIVE_GROUPS.includes(name) ? 'ACTIVE' : 'ARCHIVED',
  }));
  const pages = Object.entries(PAGES).flatMap(([module, titles]) =>
    titles.map((title) => ({ module, title })),
  );
  const models = RANGES.flatMap((range) => ARTICLES.map((article) => `${range} ${article}`));
  const products = models.flatMap((model) =>
    COLOURS.flatMap((colour) => SIZES.map((size) => ({ name: `${model}, ${colour}, ${size}` }))),
  );

  const variants = numbered(
    ['A', 'B', 'C', 'D'].flatMap((letter) =>
      HEADLINES.map((headline) => ({ name: `${headline} ${letter}` })),
    ),
  ).map(({ id, name }) => ({
    id,
    name,
    trackingCode: `AD-${1000 + id}`,
    ...costOf(id),
    status: ['active', 'paused', 'active', 'active', 'draft'][id % 5],
    adGroup: { id: 1 + (id % ACTIVE_GROUPS.length) },
    landingPage: { id: 1 + (id % pages.length) },
    product: { id: 1 + ((id * 1367) % products.length) },
  }));
  const tagLinks = variants.flatMap(({ id }) =>
    [id, id + 1 + (id % 4)].map((n) => ({ ad_variant_id: id, tag_id: 1 + (n % TAGS.length) })),
  );
  const placements = variants.flatMap(({ id }) => [
    { adVariant: { id }, site: 'news.example.com', dailyClicks: 50 * id },
    { adVariant: { id }, site: 'weather.example.org', dailyClicks: 200 },
  ]);

  return [
    { target: AdGroup, rows: numbered(groups) },
    { target: LandingPage, rows: numbered(pages) },
    { target: Product, rows: numbered(products) },
    { target: Tag, rows: numbered(TAGS.map((name) => ({ name }))) },
    { target: AdVariant, rows: variants },
    { target: 'ad_variant_tag', rows: tagLinks },
    { target: Placement, rows: numbered(placements) },
  ];
}

function costOf(id: number): Pick<AdVariant, 'costType' | 'unitCost'> {
  const [costType, base] = rateOf(id);
  return { costType, unitCost: (base * (1 + (id % 7) / 10)).toFixed(2) };
}

function rateOf(id: number): [costType: AdVariant['costType'], base: number] {
  if (id % 4 === 0) return ['CPC', 0.35];
  if (id % 4 === 1) return ['CPA', 11];
  if (id % 4 === 2) return ['CPC', 0.6];
  return ['CPM', 4.2];
}

function numbered<Row extends object>(rows: Row[]): (Row & { id: number })[] {
  return rows.map((row, index) => ({ ...row, id: index + 1 }));
}
