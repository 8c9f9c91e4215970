import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { CASES } from '../../bench/cases/index.js';
import { chartOf } from '../../bench/report/chart.js';
import { fill, partsOf } from '../../bench/report/page.js';
import { headlineText, missedText, resultsText } from '../../bench/report/text.js';
import { judge } from '../../bench/row.js';
import { PRESETS, sizesFor } from '../../bench/sizes.js';

describe('the benchmark’s page', () => {
  const target = { of: 'ratio', atMost: 1.5 } as const;
  const rows = [
    judge({ measure: 'fast', database: 'realtime', firebreak: 5, baseline: 10, target }),
    judge({ measure: 'slow', database: 'realtime', firebreak: 20, baseline: 10, target }),
  ];

  it('prints each target with its verdict', () => {
    const text = resultsText({ rows } as never).replace(/ +/g, ' ');
    expect(text).to.include('| fast | 5 | 10 | 0.5 | ratio ≤ 1.5 | met |');
    expect(text).to.include('| slow | 20 | 10 | 2 | ratio ≤ 1.5 | MISSED |');
  });

  it('draws half and double as equal bars on either side of the baseline', () => {
    const bars = chartOf(rows).matchAll(/<rect x="(\d+)" y="\d+" width="(\d+)" height="14"/g);
    const [half, double] = [...bars].map(([, x, width]) => ({ x: +x, width: +width }));
    expect(half.width).to.be.above(20).and.closeTo(double.width, 1);
    expect(half.x + half.width).to.equal(double.x);
  });

  it('replaces only what is between the markers', () => {
    const page = 'a <!-- bill -->old<!-- /bill --> b';
    expect(fill(page, 'bill', '$& $1')).to.equal('a <!-- bill -->\n\n$& $1\n\n<!-- /bill --> b');
    expect(() => fill(page, 'results', '')).to.throw('lacks <!-- results -->');
  });

  it('leads with wrong entries, and shows a missed target as missed', () => {
    const wrong = judge({
      measure: 'wrong entries',
      database: 'firestore',
      firebreak: 0,
      baseline: 9,
    });
    const all = [...rows.map((row) => ({ ...row, unit: 'ms' })), wrong];
    const text = headlineText({ rows: all.map((row) => ({ ...row, headline: true })) });
    expect(text.replace(/ +/g, ' ').split('\n').slice(2)).to.eql([
      '| wrong entries | | 0, against 9 |',
      '| fast | 0.5 times | |',
      '| slow | 2 times (target missed) | |',
    ]);
    expect(missedText({ rows })).to.equal(
      '- Realtime Database, slow: 2 times, where the target is 1.5.',
    );
  });

  it('has a place for each part of a report, as the README has', () => {
    const report = { rows, cases: [], forecasts: [], sizes: PRESETS.quick };
    for (const [file, parts] of Object.entries(partsOf(report))) {
      const text = readFileSync(file, 'utf8');
      for (const name of Object.keys(parts)) expect(fill(text, name, 'NEW')).to.include('\nNEW\n');
    }
  });

  it('takes changes to the sizes, and refuses a wrong name or number', () => {
    expect(sizesFor('full', ['members=7'])).to.eql({ ...PRESETS.full, members: 7 });
    for (const change of ['member=7', 'members=0', 'members', 'constructor=1']) {
      expect(() => sizesFor('full', [change])).to.throw('must be NAME=NUMBER');
    }
  });

  it('describes every case', () => {
    const page = readFileSync(new URL('../../docs/benchmarks.md', import.meta.url), 'utf8');
    expect(Object.keys(CASES).filter((name) => !page.includes(`- \`${name}\`:`))).to.eql([]);
  });
});
