import { existsSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { parseStamped, readText, requireReplaceable, writeWhole } from '../base/index.js';
import { CAMPAIGN_FORMAT, campaignPage, MARKS, PAGE, SWEEP_FORMAT, sweepPage } from '../emit/index.js';

export interface ReportOptions {
  /** The page to write, by default `report.html` beside the results. */
  readonly out?: string;
}

export interface ReportResult {
  readonly page: string;
}

/** Writes the page for the stored JSON of a sweep or a campaign, which is `path` or lies in it. */
export async function report(path: string, options: ReportOptions = {}): Promise<ReportResult> {
  const file = ['results.json', 'campaign.json'].map((name) => join(path, name)).find(existsSync) ?? path;
  const { out = join(dirname(file), PAGE) } = options;
  const [text, advice] = [readText(file), 'Give the JSON of a sweep or of inject.'];
  const page = /"format"\s*:\s*"systolith-sweep"/.test(text)
    ? sweepPage(parseStamped(text, file, SWEEP_FORMAT, advice))
    : campaignPage(parseStamped(text, file, CAMPAIGN_FORMAT, advice));
  await requireReplaceable(out, MARKS[PAGE]);
  await writeWhole(out, page);
  return { page: out };
}
