import { known } from '../base/index.js';
import { escapeName, KEYWORDS, modulesUnder, type Module } from '../hdl/index.js';
import { moduleView } from './module-view.js';
import { commentLines, render } from './render.js';

/** The text of files, by their path inside a generated folder. */
export type Files = Readonly<Record<string, string>>;

// The testbench's own modules.
const RESERVED = ['tb', 'bench'];

/** A module that synthesis must keep apart. */
export interface Preserved {
  readonly name: string;
  readonly isReplica: boolean;
}

export interface Rtl {
  /** One for each distinct module, children first, every name starting with the top's. */
  readonly files: Files;
  readonly preserved: readonly Preserved[];
  /** The names of the modules that are block RAM. */
  readonly rams: readonly string[];
}

export function printRtl(top: Module, header: readonly string[]): Rtl {
  const names = new Map<Module, string>();
  const namesByContent = new Map<string, string>();
  const taken = new Set(RESERVED.map((name) => `${top.name}_${name}`.toLowerCase()));
  const freeName = (wish: string): string => {
    const stem = `${top.name}_${escapeName(wish)}`;
    let name = stem;
    // Case is ignored, as some file systems ignore it.
    for (let number = 2; taken.has(name.toLowerCase()) || KEYWORDS.has(name); number++) name = `${stem}_${number}`;
    taken.add(name.toLowerCase());
    return name;
  };

  const [files, preserved, rams]: [Record<string, string>, Preserved[], string[]] = [{}, [], []];
  for (const module of modulesUnder(top)) {
    const view = moduleView(module, (child) => known(names, child));
    const content = JSON.stringify([module.name, module.about, view]);
    let name = namesByContent.get(content);
    if (name === undefined) {
      name = module === top ? top.name : freeName(module.name);
      namesByContent.set(content, name);
      if (module.preserve) preserved.push({ name, isReplica: module.preserve === 'replica' });
      if (module.isRam) rams.push(name);
      const comment = module === top ? header : commentLines(module.about);
      files[`rtl/${name}.v`] = render('module.v', { ...view, name, comment });
    }
    names.set(module, name);
  }
  return { files, preserved, rams };
}

export function rtlFiles(top: Module, header: readonly string[]): Files {
  return printRtl(top, header).files;
}
