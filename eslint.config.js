import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

/** The order of the folders is in .dependency-cruiser.js. */
const ENTRY_POINTS = {
  regex: '^typeorm-bundle([/]|$)',
  message: 'Import the file itself, not an entry point.',
};
const TYPEORM_INTERNALS = {
  regex: '^typeorm[/]|/unexported[.]cjs$',
  message: "TypeORM's internals are reached through src/typeorm-internals.",
};
const TYPEORM_VALUES = {
  regex: '^typeorm([/]|$)',
  allowTypeImports: true,
  message: 'Take it from a CommonJS file of src/typeorm-internals, which loads faster.',
};
const restrictImports = (...patterns) => ({ 'no-restricted-imports': ['error', { patterns }] });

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
    rules: restrictImports(ENTRY_POINTS, TYPEORM_VALUES, TYPEORM_INTERNALS),
  },
  { files: ['src/typeorm-internals/*.ts'], rules: restrictImports(ENTRY_POINTS, TYPEORM_VALUES) },
  { files: ['src/typeorm-internals/*.cts'], rules: restrictImports(ENTRY_POINTS) },
);
