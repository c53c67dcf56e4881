import { list } from '../flows/list.js';
import { listText } from '../report/list.js';
import { command, type Context, type Flags } from './common.js';

export function addCommands({ root, answer }: Context): void {
  command(root, 'list', 'show the built-in designs and schemes').action(({ json = false }: Flags<object>) => {
    const data = list();
    answer({ data, text: listText(data) }, json);
  });
}
