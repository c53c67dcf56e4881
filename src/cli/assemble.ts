import { assemble, type AssembleOptions } from '../flows/assemble.js';
import { assemblyText } from '../report/assembly.js';
import { addPair, command, withDesign, type Context } from './common.js';

export function addCommands(context: Context): void {
  command(context.root, 'assemble', 'place and route a program for the programmable array')
    .argument('<program>', 'a file of expressions')
    .option('-p, --param <key=value>', "set the array's rows or cols", addPair)
    .option('-o, --out <file>', 'write the words that load it, for $readmemh')
    .action(
      withDesign<AssembleOptions>(context, async (program, options) => {
        const data = await assemble(program, options);
        return { data, text: assemblyText(data) };
      }),
    );
}
