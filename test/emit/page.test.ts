import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { pathToFileURL } from 'node:url';
import { parse } from 'csv-parse/sync';
import { execa } from 'execa';
import { chromium } from 'playwright-core';
import { expect, onTestFinished, test } from 'vitest';
import { inject, report } from '../../src/index.js';
import { fileIn, has, HOSTILE, scratch, systolith } from '../support/helpers.js';
import { resultsIn, writeDesign } from '../support/sweeps.js';
import { SLOW } from '../support/slow.js';

const SMALL = { parameters: { rows: 2, cols: 2, width: 4 }, count: 2000 };
const inChromium = test.skipIf(!has('chromium'));

/** Opens a page, which must then make no error and ask for nothing. */
async function open(path) {
  const browser = await chromium.launch({
    executablePath: (await execa('which', ['chromium'])).stdout,
    args: ['--disable-background-networking', '--disable-component-update', '--disable-sync', '--disable-quic'],
  });
  const [page, troubles, url] = [await browser.newPage(), [], pathToFileURL(path).href];
  page.on('pageerror', (error) => troubles.push(error.message));
  page.on('console', (message) => troubles.push(message.text()));
  page.on(
    'request',
    (request) => request.url() === url || request.url().startsWith('data:') || troubles.push(request.url()),
  );
  onTestFinished(async () => {
    await browser.close();
    expect(troubles).toEqual([]);
  });
  await page.goto(url);
  return page;
}

const pointsIn = (page, selector) => page.locator(selector).evaluateAll((rows) => rows.map((row) => row.dataset.point));

inChromium(
  "a campaign's page shows each PE's trials and the command, and can be made again from the JSON",
  async () => {
    const out = scratch();
    const { byPe, command } = await inject('matmul', { ...SMALL, out });
    const page = await open(join(out, 'report.html'));
    const titles = (count) =>
      byPe.map(
        ({ site, outcomes }) =>
          `PE ${site.join(', ')}: ${count(outcomes)} of ${Object.values(outcomes).reduce((a, b) => a + b)} trials`,
      );
    expect(await page.locator('#map .pes title').allTextContents()).toEqual(
      titles(({ silent, hung }) => silent + hung),
    );
    await page.selectOption('#map-outcome', 'masked');
    expect(await page.locator('#map .pes title').allTextContents()).toEqual(titles(({ masked }) => masked));
    expect(await page.textContent('#map-command')).toBe(command);

    const { page: again } = await report(out, { out: join(out, 'again.html') });
    expect(readFileSync(again, 'utf8')).toBe(readFileSync(join(out, 'report.html'), 'utf8'));
  },
);

inChromium("a sweep's page has the Pareto front of what the filters show, and sorts by number", async () => {
  const campaign = await inject('matmul', SMALL);
  const row = ([point, size, gates, silent]) => ({
    ...{
      point,
      parameters: { size },
      scheme: point[0],
      status: 'passed',
      reason: null,
      commands: { synth: `synth ${point}` },
    },
    synth: { resources: { gates }, overhead: { gates: 0 }, fmax: null },
    inject: { ...campaign, outcomes: { ...campaign.outcomes, silent }, intervals: null },
  });
  const rows = [
    ['a1', 1, 900, 500],
    ['b1', 1, 1000, 500],
    ['c1', 1, 12000, 0],
    ['a2', 2, 2000, 600],
    ['b2', 2, 3000, 4],
    ['c2', 2, 20000, 0],
  ].map(row);
  const stored = {
    format: 'systolith-sweep',
    version: 1,
    generator: 'g',
    design: 'd',
    measures: ['synth', 'inject'],
    tools: [],
    passed: true,
    rows,
  };
  const page = await open((await report(fileIn(scratch(), 'results.json', JSON.stringify(stored)))).page);

  expect(await pointsIn(page, 'tr.front')).toEqual(['a1', 'c1', 'b2']);
  expect([await page.locator('#front .points > *').count(), await page.locator('#front .front > *').count()]).toEqual([
    6, 3,
  ]);
  await page.locator('#front .points > *').nth(4).hover({ force: true });
  await expect.poll(() => page.textContent('#front-commands')).toBe('synth b2');
  await page.getByLabel('size').selectOption('2');
  expect(await pointsIn(page, 'tr.front')).toEqual(['a2', 'b2', 'c2']);
  await page.getByLabel('size').selectOption({ index: 0 });
  const heading = page.getByRole('button', { name: /^gates\s*[▲▼]?$/ });
  await heading.click();
  expect(await pointsIn(page, '#points tbody tr')).toEqual(['a1', 'b1', 'a2', 'b2', 'c1', 'c2']);
  await heading.click();
  expect((await pointsIn(page, '#points tbody tr'))[0]).toBe('c2');
});

inChromium('any name stays text in the page, in the CSV and in the commands', SLOW, async () => {
  const [cwd, name, note] = [scratch(), `${HOSTILE}.ts`, '@</script><!--<img src=x onerror=alert(1)>'];
  writeDesign(cwd, name);
  await systolith(['sweep', name, '-p', `note=${note}`, '--measure', 'synth,inject', '--count', '50', '-o', '.'], {
    cwd,
  });
  const [csv, json] = resultsIn(cwd);
  expect(parse(csv, { columns: true })).toMatchObject([{ design: `'${name}`, note: `'${note}`, status: 'passed' }]);

  const page = await open(join(cwd, 'report.html'));
  expect(await page.title()).toBe(`Sweep of ${name}`);
  expect(await page.locator('#points td').allTextContents()).toContain(note);
  expect([await page.locator('img').count(), await page.locator('script').count()]).toEqual([0, 5]);
  const [command] = (await page.textContent('#front-commands')).split('\n');
  const words = await execa('sh', ['-c', `systolith() { printf '%s\\n' "$@"; }; ${command}`], { cwd });
  expect(words.stdout.split('\n')).toEqual(['synth', name, '-p', `note=${note}`]);
  await report(join(cwd, 'results.json'));
  expect(resultsIn(cwd)[1]).toBe(json);
});

test.each([
  ['{"format": "systolith-sweep", "version": 2}', 'needs a newer Systolith'],
  ['{"format": "systolith-campaign", "version": 1}', 'is damaged'],
  ['rows,cols', 'is not JSON'],
])('%s gets no page', async (text, message) => {
  await expect(report(fileIn(scratch(), 'r.json', text))).rejects.toThrow(message);
});
