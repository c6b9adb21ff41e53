import type { TemplatesConfig } from 'typeorm-bundle/http';
import { describe, expect, it } from 'vitest';
import { createProject } from '../support/project.js';
import { openApplication, withCode } from './open-application.js';

const FILES = {
  'views/layout/default.eta': '<main><%~ it.body %></main>',
  'views/layout/print.eta': '<pre><%~ it.body %></pre>',
  'views/app/hello.eta': 'Hello <%= it.name %><%= it.missing %>',
  'views/app/outer.eta': "(<%~ include('app::hello') %>)",
  'views/app/own-layout.eta': "<% layout('layout::print') %>own",
  'views/app/links.eta': "<%= it.url('page', { template: 'a b' }) %> <%= it.serverUrl('/x') %>",
  'views/app/windows.eta': '\uFEFFa\r\nb',
  'theme/hello.eta': 'Themed <%= it.name %>',
  'views/secret.eta': 'secret',
};

async function openTemplates(templates: TemplatesConfig = {}, debug = false) {
  const project = createProject(FILES, { folder: 'my [app]' });
  const opened = await openApplication(
    {
      debug,
      templates: {
        layout: 'layout::default',
        paths: { app: 'views\\app', layout: 'views/layout' },
        ...templates,
      },
      routes: {
        page: {
          path: '/:template',
          middleware: (c) => c.var.render(`app::${c.req.param('template')}`, c.req.query()),
        },
      },
    },
    project.root,
  );
  return { ...opened, project, renderer: await opened.container.get('template_renderer') };
}

describe('templates', () => {
  it('escape values, and render a missing one as nothing', async () => {
    const { request } = await openTemplates();
    const response = await request(`/hello?name=${encodeURIComponent('<b a="1">&')}`);
    expect(await response.text()).toBe('<main>Hello &lt;b a=&quot;1&quot;&gt;&amp;</main>');
    expect(response.headers.get('Content-Type')).toMatch(/^text\/html/);
  });

  it('get the default layout once, unless a render or template replaces or drops it', async () => {
    const { renderer } = await openTemplates({ default_params: { name: 'you' } });
    expect(await renderer.render('app::outer')).toBe('<main>(Hello you)</main>');
    expect(await renderer.render('app::hello', { layout: 'layout::print', name: 'me' })).toBe(
      '<pre>Hello me</pre>',
    );
    expect(await renderer.render('app::hello', { layout: false })).toBe('Hello you');
    expect(await renderer.render('app::own-layout')).toBe('<pre>own</pre>');
  });

  it('get the URL helpers', async () => {
    expect(await (await openTemplates()).text('/links')).toBe(
      '<main>/a%20b http://localhost/x</main>',
    );
  });

  it.each<[string, TemplatesConfig]>([
    ['the map', { map: { 'app::hello': 'theme/hello.eta' } }],
    ['a later folder', { paths: { app: ['views/app', 'theme'] } }],
  ])('are overridden by %s', async (_name, templates) => {
    const { text } = await openTemplates({ ...templates, layout: false });
    expect(await text('/outer?name=x')).toBe('(Themed x)');
  });

  it('may be saved with a byte order mark', async () => {
    expect(await (await openTemplates()).text('/windows')).toMatch(/^<main>a\r?\nb<\/main>$/);
  });

  it.each([
    [true, 'Changed'],
    [false, 'Hello '],
  ])('are read afresh only in debug (%s)', async (debug, expected) => {
    const { text, project } = await openTemplates({ layout: false }, debug);
    await text('/hello');
    project.write({ 'views/app/hello.eta': 'Changed' });
    expect(await text('/hello')).toBe(expected);
  });

  it('say where a missing one was looked for, and never leave their folder', async () => {
    const { renderer } = await openTemplates();
    await expect(renderer.render('app::nope')).rejects.toEqual(
      withCode('TEMPLATE_NOT_FOUND', /views.app.nope\.eta/),
    );
    await expect(renderer.render('apps::hello')).rejects.toEqual(
      withCode('TEMPLATE_NOT_FOUND', 'Did you mean "app"?'),
    );
    await expect(renderer.render('app::../secret')).rejects.toEqual(withCode('TEMPLATE_NOT_FOUND'));
  });

  it('come from another engine when one is registered', async () => {
    const { text } = await openApplication({
      dependencies: {
        services: {
          template_renderer: { has: () => true, render: (name: string) => `<p>${name}</p>` },
        },
      },
      routes: [{ path: '/', middleware: (c) => c.var.render('home') }],
    });
    expect([await text('/'), await text('/missing')]).toEqual(['<p>home</p>', '<p>error::404</p>']);
  });
});
