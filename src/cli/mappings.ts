import { Option } from 'commander';
import { draw, type DrawOptions } from '../flows/draw.js';
import { DEFAULT_ROWS, explore, VIEWS, type ExploreOptions } from '../flows/explore.js';
import { exploreText } from '../report/exploration.js';
import { drawText } from '../report/text.js';
import { addPair, designCommand, sourceCommand, wholeNumber, withDesign, type Context } from './common.js';

export function addCommands(context: Context): void {
  const { root } = context;
  sourceCommand(root, 'explore', "search the mappings of a design's kernel")
    .addOption(
      new Option(
        '--view <view>',
        "plain measures and their Pareto front, or Esonu's ranking; by default plain",
      ).choices(VIEWS),
    )
    .option('--top <n>', `rows to show, by default ${DEFAULT_ROWS}`, wholeNumber)
    .option('--reach <n>', 'only links that span at most this many PEs along any axis', wholeNumber)
    .option('--no-stationary', 'only mappings in which every stream moves')
    .option('--unimodular', 'only mappings whose determinant is 1 or -1')
    .option('--safe', 'only mappings under which a checksum is valid')
    .option('--cost <name=value...>', "set constants of Esonu's model, such as W=5 or c4=0", addPair)
    .addOption(new Option('--mapping <T>', 'rate this one mapping').conflicts(['reach', 'stationary', 'unimodular']))
    .action(
      withDesign<ExploreOptions>(context, async (design, options) => {
        const data = await explore(design, options);
        return { data, text: exploreText(data) };
      }),
    );

  designCommand(root, 'draw', 'draw the array and its schedule as SVG')
    .option('-o, --out <dir>', 'the folder to write to, by default the current one')
    .action(
      withDesign<DrawOptions>(context, async (design, options) => {
        const data = await draw(design, options);
        return { data, text: drawText(data) };
      }),
    );
}
