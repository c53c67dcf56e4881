import js from '@eslint/js';
import { defineConfig } from 'eslint/config';
import ts from 'typescript-eslint';

// A folder imports only from those before it.
const LAYERS = [
  ...['base', 'float', 'hdl', 'checkers', 'diagnosis', 'planning', 'network', 'kernel', 'array', 'mapping', 'shell', 'bus'],
  ...['design', 'protect', 'designs', 'accelerator', 'compiler', 'faults', 'safety', 'netlist', 'emit', 'data', 'tools', 'fault-sim'],
  ...['flows', 'report', 'cli'],
];
// The others are entered only through their index.js.
const OPEN = ['protect', 'designs', 'flows', 'report', 'cli'];

const PUBLIC_ONLY = 'Built-in designs use only the public API, language.js.';

const forbid = (files, ...patterns) => ({
  files: [files],
  rules: { 'no-restricted-imports': ['error', { patterns: patterns.map(([regex, message]) => ({ regex, message })) }] },
});

const layering = LAYERS.map((layer, position) => {
  const later = LAYERS.slice(position + 1).map((name) => `${name}/`);
  const barrels = ['index\\.js', 'api\\.js', ...(position < LAYERS.indexOf('designs') ? ['language\\.js'] : [])];
  // hdl/ has a float/ of its own, which a pattern cannot tell from the layer.
  const own = layer === 'hdl' ? ['hdl', 'float'] : [layer];
  const closed = LAYERS.filter((name) => !own.includes(name) && !OPEN.includes(name));
  return forbid(
    `src/${layer}/**`,
    [`^(\\.\\./)+(${[...later, ...barrels].join('|')})`, `${layer}/ may import only from the layers before it.`],
    [
      `^(\\.\\./)+(${closed.join('|')})/(?!(.*/)?index\\.js$)`,
      "Another folder's internals are reached only through its index.js.",
    ],
  );
});

export default defineConfig(
  { ignores: ['dist', 'build', 'generated', 'test/cases'] },
  js.configs.recommended,
  ts.configs.recommended,
  {
    languageOptions: {
      globals: {
        Buffer: 'readonly',
        console: 'readonly',
        performance: 'readonly',
        process: 'readonly',
        URL: 'readonly',
      },
    },
  },
  {
    files: ['src/**/*.ts'],
    extends: [ts.configs.strictTypeChecked],
    languageOptions: { parserOptions: { projectService: true } },
    rules: {
      '@typescript-eslint/explicit-function-return-type': ['error', { allowExpressions: true }],
      '@typescript-eslint/restrict-template-expressions': ['error', { allowNumber: true }],
      '@typescript-eslint/no-confusing-void-expression': ['error', { ignoreArrowShorthand: true }],
      '@typescript-eslint/switch-exhaustiveness-check': ['error', { considerDefaultExhaustiveForUnions: true }],
    },
  },
  layering,
  forbid('src/designs/*', ['^\\.\\./(?!language\\.js$)', PUBLIC_ONLY]),
  forbid('src/designs/*/*', ['^\\.\\./\\.\\./(?!language\\.js$)', PUBLIC_ONLY]),
);
