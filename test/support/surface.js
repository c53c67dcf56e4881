// What users may rely on: the package's exports, the commands with their flags, and the parameters.
import { join } from 'node:path';
import ts from 'typescript';
import { program } from '../../src/cli/program.js';
import { root } from './helpers.js';

/** Each export of the published declarations, and the members of those that are types. */
export function exportsOfPackage() {
  const entry = join(root, 'dist/index.d.ts');
  const compiled = ts.createProgram([entry], { module: ts.ModuleKind.NodeNext, types: [], strict: true });
  const checker = compiled.getTypeChecker();
  const isOurs = ({ name, declarations = [] }) =>
    /^[a-z]/i.test(name) && declarations.every((node) => !compiled.isSourceFileDefaultLibrary(node.getSourceFile()));
  const exported = checker.getExportsOfModule(checker.getSymbolAtLocation(compiled.getSourceFile(entry)));
  return exported.map((alias) => {
    const symbol = checker.getAliasedSymbol(alias);
    const isType = (symbol.flags & ts.SymbolFlags.Type) !== 0;
    const members = isType ? checker.getPropertiesOfType(checker.getDeclaredTypeOfSymbol(symbol)).filter(isOurs) : [];
    return { name: alias.name, isType, members: members.map(({ name }) => name).sort() };
  });
}

const everything = await program({});

/** Each command that does something, such as `plan yield`. */
export function commands(parent = everything, path = []) {
  return parent.commands.flatMap((command) => {
    const words = [...path, command.name()];
    if (command.commands.length > 0) return commands(command, words);
    const options = command.options.filter(({ hidden }) => !hidden);
    return { name: words.join(' '), command, flags: options.flatMap(({ short, long }) => [short ?? [], long].flat()) };
  });
}
