import { expect } from 'chai';
import { redact } from '../../functions/toolkit/privacy/redact/index.js';
import { KINDS, samples } from './samples.js';

/** Longer than any window of context, and than any number that a library is given. */
const WINDOW = 300;

/**
 * Nearly all of the work is matching. This adds up how far each match had to read, and collects the
 * patterns that were let loose on more than a window.
 */
function workOf(text) {
  const { exec } = RegExp.prototype;
  const roaming = new Set();
  let read = 0;
  RegExp.prototype.exec = function (input) {
    const from = this.global || this.sticky ? this.lastIndex : 0;
    const found = exec.call(this, input);
    const gaveUpAt = this.sticky || this.source.startsWith('^') ? from : input.length;
    read += 1 + (found ? found.index + found[0].length : gaveUpAt) - from;
    if (input.length > WINDOW) roaming.add(this.source);
    return found;
  };
  try {
    redact(text, { region: 'DE' });
  } finally {
    RegExp.prototype.exec = exec;
  }
  return { read, roaming };
}

const CRAFTED = [
  '1',
  '1 ',
  '1-',
  '4111 ',
  '+1 2 ',
  '(12) ',
  'call 1234567 ',
  'a',
  'a@',
  'a@b.co ',
  'a dot b at ',
  'iban DE89 ',
  '４',
  '\\',
  '\\u0031',
  '01/02 ',
];

describe('the time that redact takes', () => {
  const everything = [...KINDS, 'none']
    .flatMap(samples)
    .map(({ text }) => text)
    .join('\n');

  // The first call loads the libraries, whose own matching must not count as work on a text.
  before(() => void redact(everything, { region: 'DE' }));

  it('grows in step with the text, crafted or not', () => {
    for (const unit of [...CRAFTED, everything]) {
      const text = unit.repeat(Math.ceil(600 / unit.length));
      const ratio = workOf(text.repeat(4)).read / workOf(text).read;
      expect(ratio, unit.slice(0, 20)).to.be.within(3, 4.5);
    }
  });

  it('has no pattern that can backtrack far in a long text', () => {
    const unbounded = [...workOf(everything + 'a'.repeat(WINDOW)).roaming].filter((source) =>
      /[*+]|\{\d+,\}/.test(source.replace(/\\./g, 'x').replace(/\[[^\]]*\]/g, 'x')),
    );
    // These two take runs of digits, and nothing after a run can make them fail.
    expect(unbounded).to.have.length(2);
    expect(unbounded[0]).to.equal(String.raw`\d+`);
    expect(unbounded[1].split('|').at(-1)).to.equal(String.raw`(?:\+ ?)?\d+(?:[.-]\d+){0,14})`);
    expect(unbounded[1].match(/(?<!\\)[*+]/g)).to.have.length(2);
  });
});
