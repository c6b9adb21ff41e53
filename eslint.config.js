import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

const CORE = ['support', 'config', 'container', 'orm'];

/** What each folder of src/ may import besides itself. */
const LAYERS = {
  support: [],
  config: ['support'],
  container: ['support', 'config'],
  orm: ['support', 'config', 'container'],
  schema: CORE,
  migrator: [...CORE, 'schema'],
  forms: CORE,
  http: CORE,
  adapters: CORE,
  testing: CORE,
};

const WEB_FRAMEWORKS = '^(hono|@hono|express|fastify|@nestjs)([/]|$)';

function forbiddenImports(layer) {
  const others = [...Object.keys(LAYERS), 'cli'].filter(
    (name) => name !== layer && !LAYERS[layer].includes(name),
  );
  const forbidden = [
    {
      regex: `^([.][.][/])+(${others.join('|')})[/]`,
      message: `src/${layer} may import only: ${LAYERS[layer].join(', ') || 'itself'}.`,
    },
    { regex: '^typeorm-bundle([/]|$)', message: 'Import the file itself, not an entry point.' },
  ];
  if (layer !== 'http' && layer !== 'adapters') {
    forbidden.push({ regex: WEB_FRAMEWORKS, message: `src/${layer} knows no web framework.` });
  }
  return forbidden;
}

const importDirection = Object.keys(LAYERS).map((layer) => ({
  files: [`src/${layer}/**`],
  rules: {
    'no-restricted-imports': ['error', { patterns: forbiddenImports(layer) }],
    'no-restricted-syntax': [
      'error',
      ...forbiddenImports(layer).map(({ regex, message }) => ({
        selector: `ImportExpression[source.value=/${regex.replaceAll('[/]', '\\u002F')}/]`,
        message,
      })),
    ],
  },
}));

export default tseslint.config(
  { ignores: ['dist', 'data', '.cache', '**/node_modules'] },
  js.configs.recommended,
  tseslint.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      eqeqeq: ['error', 'always', { null: 'ignore' }],
      '@typescript-eslint/no-unused-vars': [
        'error',
        { argsIgnorePattern: '^_', ignoreRestSiblings: true },
      ],
    },
  },
  { files: ['assets/**', 'app/public/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['src/**/*.ts', 'cli/**/*.ts'],
    languageOptions: {
      parserOptions: { project: './tsconfig.build.json', tsconfigRootDir: import.meta.dirname },
    },
    rules: {
      '@typescript-eslint/explicit-module-boundary-types': 'error',
      '@typescript-eslint/no-floating-promises': 'error',
      '@typescript-eslint/no-misused-promises': 'error',
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  importDirection,
);
