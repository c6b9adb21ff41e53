import { serveStatic } from '@hono/node-server/serve-static';
import { secureHeaders } from 'hono/secure-headers';
import { basename, join } from 'node:path';
import type { EntityManager } from 'typeorm';
import { defineConfig, type BundleConfig, type Container } from 'typeorm-bundle';
import { formsScript } from 'typeorm-bundle/forms';
import {
  bodyParser,
  csrf,
  DISPATCH_MIDDLEWARE,
  readiness,
  readYourWrites,
  ROUTING_MIDDLEWARE,
} from 'typeorm-bundle/http';
import { DeleteAdVariant } from './actions/delete-ad-variant.js';
import { EditAdVariant } from './actions/edit-ad-variant.js';
import { ListAdVariants } from './actions/list-ad-variants.js';
import { SearchProducts } from './actions/search-products.js';
import { ShowFoo } from './actions/show-foo.js';
import { showImage } from './actions/show-image.js';
import { MAX_IMAGE_BYTES } from './images.js';

const GET = ['GET'];
const GET_AND_POST = ['GET', 'POST'];
/** Enough to read an image that is somewhat too large, and say so on its field. */
const BODY = { limit: 3 * MAX_IMAGE_BYTES };
const NUMERIC_ID = { constraints: { id: /\d{1,15}/ } };

/** The application as a module: its services, pipeline, routes and templates. */
export function AppConfigProvider(): BundleConfig {
  return defineConfig({
    dependencies: {
      factories: {
        'app.show_foo': withManager((em) => new ShowFoo(em)),
        'app.list_ad_variants': withManager((em) => new ListAdVariants(em)),
        'app.edit_ad_variant': withManager((em) => new EditAdVariant(em)),
        'app.delete_ad_variant': withManager((em) => new DeleteAdVariant(em)),
        'app.search_products': withManager((em) => new SearchProducts(em)),
        'app.readiness': withManager((em) => readiness(em)),
        'app.read_your_writes': withManager((em) => readYourWrites(em)),
        'app.assets': ({ root }) =>
          serveStatic({
            root: join(root, 'app/public'),
            rewriteRequestPath: (path) => basename(path),
          }),
        // The toolbar and the debug error page bring inline styles, which the policy would block.
        'app.secure_headers': ({ config }) =>
          secureHeaders(config.debug ? {} : { contentSecurityPolicy: { defaultSrc: ["'self'"] } }),
      },
    },

    middleware_pipeline: {
      pages: {
        path: '/ad-variants',
        middleware: ['app.secure_headers', bodyParser(BODY), csrf(), 'app.read_your_writes'],
        priority: 100,
      },
      routing: { middleware: [ROUTING_MIDDLEWARE, DISPATCH_MIDDLEWARE], priority: 1 },
    },

    routes: {
      home: {
        path: '/',
        middleware: (c) => c.redirect(c.var.url('ad_variants')),
        allowed_methods: GET,
      },
      foo: {
        path: '/foo/:id',
        middleware: 'app.show_foo',
        allowed_methods: GET,
        options: NUMERIC_ID,
      },
      ready: { path: '/ready', middleware: 'app.readiness', allowed_methods: GET },
      ad_variants: {
        path: '/ad-variants',
        middleware: 'app.list_ad_variants',
        allowed_methods: GET,
      },
      'ad_variants.new': {
        path: '/ad-variants/new',
        middleware: 'app.edit_ad_variant',
        allowed_methods: GET_AND_POST,
      },
      'ad_variants.edit': {
        path: '/ad-variants/:id',
        middleware: 'app.edit_ad_variant',
        allowed_methods: GET_AND_POST,
        options: NUMERIC_ID,
      },
      'ad_variants.delete': {
        path: '/ad-variants/:id/delete',
        middleware: 'app.delete_ad_variant',
        allowed_methods: GET_AND_POST,
        options: NUMERIC_ID,
      },
      'ad_variants.products': {
        path: '/ad-variants/products',
        middleware: 'app.search_products',
        allowed_methods: GET,
      },
      'ad_variants.image': {
        path: '/ad-variants/images/:key',
        middleware: showImage,
        allowed_methods: GET,
      },
      forms_script: {
        path: '/assets/forms.js',
        middleware: (c) =>
          c.body(formsScript(), 200, { 'Content-Type': 'text/javascript; charset=utf-8' }),
        allowed_methods: GET,
      },
      asset: { path: '/assets/:file', middleware: 'app.assets', allowed_methods: GET },
    },

    templates: {
      layout: 'layout::default',
      paths: {
        'ad-variants': 'app/templates/ad-variants',
        error: 'app/templates/error',
        layout: 'app/templates/layout',
      },
    },
  });
}

/** A factory for a service that needs the entity manager. */
function withManager<Service>(
  create: (em: EntityManager) => Service,
): (container: Container) => Promise<Service> {
  return async (container) => create(await container.get('doctrine.entity_manager.orm_default'));
}
