import { requireReplaceable } from '../base/index.js';
import { renderMarkup } from './render.js';

export interface JunitCase {
  readonly name: string;
  readonly failure?: string;
  readonly skipped?: string;
  /** What else a reader of a failure needs. */
  readonly detail?: string;
}

export interface TestSuite {
  readonly name: string;
  readonly seconds?: number;
  readonly cases: readonly JunitCase[];
}

/** XML 1.0 has no way to write most control characters, even escaped. */
function legal(text: string | undefined): string | undefined {
  return text?.replace(/(?![\t\n])[\p{Cc}\p{Cs}\uFFFE\uFFFF]/gu, '\uFFFD');
}

function countsOf(cases: readonly JunitCase[]): object {
  const having = (key: keyof JunitCase): number => cases.filter((testCase) => testCase[key] !== undefined).length;
  return { tests: cases.length, failures: having('failure'), skipped: having('skipped') };
}

export function junitXml(suites: readonly TestSuite[]): string {
  return renderMarkup('junit.xml', {
    ...countsOf(suites.flatMap(({ cases }) => cases)),
    suites: suites.map(({ name, seconds, cases }) => ({
      name: legal(name),
      time: seconds?.toFixed(3),
      ...countsOf(cases),
      cases: cases.map((testCase) => ({
        name: legal(testCase.name),
        failure: legal(testCase.failure),
        skipped: legal(testCase.skipped),
        detail: legal(testCase.detail ?? testCase.failure),
      })),
    })),
  });
}

export function requireJunitPlace(path: string): Promise<void> {
  return requireReplaceable(path, /<testsuites? /);
}
