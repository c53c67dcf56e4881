const ALL = 'none residue checksum duplicate checksum-correct tmr';

/** The schemes to measure: all of them, or those in SCHEMES. */
export const SCHEMES = (process.env.SCHEMES || ALL).split(/[ ,]+/);
