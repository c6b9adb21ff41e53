// The order of the layers, as docs/architecture.md draws it. Type imports count too.
const BASE = ['support', 'typeorm-internals'];
const CORE = [...BASE, 'config', 'container', 'orm'];

/** What each folder of src/ may import besides itself. */
const FOLDERS = {
  support: [],
  'typeorm-internals': ['support'],
  config: BASE,
  container: [...BASE, 'config'],
  orm: [...BASE, 'config', 'container'],
  schema: CORE,
  migrator: [...CORE, 'schema'],
  forms: CORE,
  http: CORE,
  adapters: CORE,
  testing: CORE,
};

/** Within these folders, each layer may import only those before it. */
const LAYERS = {
  orm: [
    ['sql', 'settings'],
    ['target', 'ambient', 'mapping'],
    ['transactions'],
    ['connections', 'cache'],
    ['manager'],
    ['services', 'requests'],
  ],
  schema: [
    ['model'],
    ['read'],
    ['diff'],
    ['check'],
    ['dialects'],
    ['statements'],
    // These two are one layer: live hands statements to online, which waits as live does.
    ['(live|online)'],
    ['rehearse'],
    ['apply', 'review'],
  ],
};

const anyOf = (names) => `(${names.join('|')})`;
const rule = (name, from, to) => ({ name, severity: 'error', from, to });

const betweenFolders = Object.entries(FOLDERS).map(([folder, allowed]) =>
  rule(
    `src/${folder} imports only: ${allowed.join(', ') || 'itself'}`,
    { path: `^src/${folder}/` },
    { path: '^(src|cli)/', pathNot: `^src/${anyOf([folder, ...allowed])}/` },
  ),
);

const withinFolders = Object.entries(LAYERS).flatMap(([folder, layers]) =>
  layers.flatMap((layer, height) => {
    const below = layers.slice(0, height).flat();
    return layer.map((name) =>
      rule(
        `src/${folder}/${name} imports only: ${below.join(', ') || 'itself'}`,
        { path: `^src/${folder}/${name}/` },
        { path: `^src/${folder}/`, pathNot: `^src/${folder}/${anyOf([name, ...below])}/` },
      ),
    );
  }),
);

export default {
  forbidden: [
    rule('no circles', {}, { circular: true }),
    ...betweenFolders,
    ...withinFolders,
    rule(
      'only src/http and src/adapters know a web framework',
      { path: '^src/', pathNot: '^src/(http|adapters)/' },
      { path: '(^|node_modules/)(hono|@hono|(@types/)?express|fastify|@nestjs)(/|$)' },
    ),
  ],
  options: {
    tsPreCompilationDeps: true,
    doNotFollow: { path: 'node_modules' },
    enhancedResolveOptions: { exportsFields: ['exports'], conditionNames: ['import', 'default'] },
  },
};
