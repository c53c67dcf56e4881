import { doctor } from '../flows/doctor.js';
import { doctorText } from '../report/text.js';
import { command, type Context, type Flags } from './common.js';

export function addCommands({ root, answer }: Context): void {
  command(root, 'doctor', 'show which tools are installed').action(async ({ json = false }: Flags<object>) => {
    const data = await doctor();
    answer({ data, text: doctorText(data) }, json);
  });
}
