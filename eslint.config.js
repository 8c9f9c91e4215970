import js from '@eslint/js';
import globals from 'globals';
import tseslint from 'typescript-eslint';

export default tseslint.config(
  { ignores: ['**/dist/', '**/lib/', '**/.firebreak/', 'test/compatibility/fixtures/'] },
  js.configs.recommended,
  tseslint.configs.strict,
  {
    languageOptions: { globals: globals.node },
    rules: { eqeqeq: 'error', '@typescript-eslint/consistent-type-imports': 'error' },
  },
  {
    files: ['**/*.{ts,tsx}'],
    ignores: ['test/**'],
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
    },
  },
  { files: ['web/src/**', 'inspector/page/**'], languageOptions: { globals: globals.browser } },
  {
    files: ['test/**'],
    languageOptions: { globals: globals.mocha },
    // Chai's property assertions are bare expressions.
    rules: { '@typescript-eslint/no-unused-expressions': 'off' },
  },
);
