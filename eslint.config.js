import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** The order of the folders is in .dependency-cruiser.js. */
const ENTRY_POINTS = {
  regex: '^typeorm-bundle([/]|$)',
  message: 'Import the file itself, not an entry point.',
};
const TYPEORM_INTERNALS = {
  regex: '^typeorm[/]',
  message: "TypeORM's internals are reached through src/typeorm-internals.",
};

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
      'no-nested-ternary': 'error',
    },
  },
  { files: ['test/**'], rules: { '@typescript-eslint/no-explicit-any': 'off' } },
  {
    files: ['src/**', 'cli/**'],
    rules: { 'no-restricted-imports': ['error', { patterns: [ENTRY_POINTS, TYPEORM_INTERNALS] }] },
  },
  {
    files: ['src/typeorm-internals/**'],
    rules: { 'no-restricted-imports': ['error', { patterns: [ENTRY_POINTS] }] },
  },
);
