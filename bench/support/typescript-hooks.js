// Node's module hooks for importing src/ as it is, so that no benchmark can measure a stale build.
// jiti/register will not do, since it hides a module's named exports.
import { existsSync, readFileSync } from 'node:fs';
import ts from 'typescript';

const compilerOptions = { target: 'ES2023', module: 'ESNext', verbatimModuleSyntax: true };

export function resolve(specifier, context, next) {
  const source = specifier.replace(/\.js$/, '.ts');
  const isTypeScript = specifier.startsWith('.') && existsSync(new URL(source, context.parentURL));
  return next(isTypeScript ? source : specifier, context);
}

export function load(url, context, next) {
  if (!url.endsWith('.ts')) return next(url, context);
  const { outputText } = ts.transpileModule(readFileSync(new URL(url), 'utf8'), { compilerOptions });
  return { format: 'module', source: outputText, shortCircuit: true };
}
