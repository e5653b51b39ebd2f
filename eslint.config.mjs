import js from '@eslint/js';
import globals from 'globals';

export default [
  { ignores: ['fixtures', 'target', 'dist'] },
  js.configs.recommended,
  {
    languageOptions: { globals: globals.node },
    rules: {
      'no-unused-vars': ['error', { argsIgnorePattern: '^_', ignoreRestSiblings: true }],
      'prefer-const': 'error',
      eqeqeq: ['error', 'smart'],
      curly: ['error', 'multi-line'],
      'no-sequences': ['error', { allowInParentheses: false }],
      'max-len': ['error', 120],
    },
  },
  { files: ['**/*.js'], languageOptions: { sourceType: 'commonjs' } },
];
