import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { CASES } from '../../bench/cases/index.js';
import { chartOf } from '../../bench/report/chart.js';
import { fill } from '../../bench/report/page.js';
import { resultsText } from '../../bench/report/text.js';
import { judge } from '../../bench/row.js';

describe('the benchmark’s page', () => {
  const target = { of: 'ratio', atMost: 1.5 } as const;
  const rows = [
    judge({ measure: 'fast', database: 'realtime', firebreak: 5, baseline: 10, target }),
    judge({ measure: 'slow', database: 'realtime', firebreak: 20, baseline: 10, target }),
  ];

  it('prints each target with its verdict', () => {
    const text = resultsText({ rows } as never).replace(/ +/g, ' ');
    expect(text).to.include('| fast | 5 | 10 | | 0.5 | ratio ≤ 1.5 | met |');
    expect(text).to.include('| slow | 20 | 10 | | 2 | ratio ≤ 1.5 | MISSED |');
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

  it('describes every case', () => {
    const page = readFileSync(new URL('../../docs/benchmarks.md', import.meta.url), 'utf8');
    expect(Object.keys(CASES).filter((name) => !page.includes(`- \`${name}\`:`))).to.eql([]);
  });
});
