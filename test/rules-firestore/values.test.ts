import { expect } from 'chai';
import { resultOf } from './judge.js';

const REQUEST = {
  time: '2024-02-29T13:14:15.016017018Z',
  existing: {
    'notes/n1': {
      whole: 2,
      half: 0.5,
      two: { $float: 2 },
      big: { $int: '9007199254740993' },
      nothing: null,
      bytes: { $bytes: 'AP8=' },
      place: { $latlng: [0, 90] },
      link: { $reference: 'users/ann' },
      at: { $timestamp: '1969-12-31T23:59:59.5Z' },
    },
  },
};

/** Each must be true, and its negation false. `d` is the stored document. */
const TRUTHS = {
  operators: [
    '1 + 2 * 3 == 7 && (1 + 2) * 3 == 9 && 10 - 4 - 3 == 3',
    'true || false && false',
    '1 < 2 == true && (1 in [1]) == true',
    '(false ? 1 : true ? 2 : 3) == 2',
    "1 != '1' && null != false && [1] != [1, 1]",
  ],
  'ints and floats': [
    '7 / 2 == 3 && -7 / 2 == -3 && -7 % 2 == -1 && 7 / 2.0 == 3.5',
    'd.whole is int && d.two is float && !(d.whole is float) && d.half is number',
    'd.whole == d.two && 1 < 1.5 && (1 + 1.0) is float',
    'd.big - 9007199254740992 == 1 && -9223372036854775808 < 0',
    '1.0 / 0 > 1 && math.isNaN(0.0 / 0) && 0.0 / 0 != 0.0 / 0',
    "int('-12') == -12 && int(2.9) == 2 && float('1e2') == 100",
    "string(2.0) == '2.0' && string(2) == '2' && string(null) == 'null'",
  ],
  strings: [
    "'ab' + \"c\" == 'abc' && 'B' < 'a' && 'abc'[1] == 'b' && 'abcd'[1:3] == 'bc'",
    "' Ab '.trim().lower() == 'ab' && 'ab'.upper() == 'AB' && 'é'.size() == 1",
    "'ab'.matches('a.') && !'ab'.matches('a') && 'AB'.matches('(?i)ab')",
    "'a.b'.split('[.]') == ['a', 'b'] && 'a1b22'.replace('[0-9]+', '-') == 'a-b-'",
    "'\\u0041\\x42\\n' == 'AB\\012' && 'it\\'s'.size() == 4",
  ],
  'letter case, in ASCII alone': [
    "'ÑandÚ Z'.lower() == 'ÑandÚ z' && 'straße ñ'.upper() == 'STRAßE ñ'",
    "'\\u212a'.lower() != 'k' && '\\u0131'.upper() != 'I'",
  ],
  'trim(), which takes nothing above U+0020': [
    "'\\x09\\r\\n a b \\n'.trim() == 'a b' && ' '.trim() == '' && '\\x01a\\x1f'.trim() == 'a'",
    "'\\u00a0a\\u2003'.trim().size() == 3 && '\\ufeff'.trim() != ''",
  ],
  'split(), which drops empty parts at the end': [
    "'x-y--'.split('-') == ['x', 'y'] && '-x--y'.split('-') == ['', 'x', '', 'y']",
    "''.split('-') == [''] && '---'.split('-') == ['']",
  ],
  'split() on an empty pattern': ["'xy'.split('') == ['', 'x', 'y']"],
  bytes: [
    "'é'.toUtf8().size() == 2 && d.bytes == b'\\x00\\xff' && d.bytes is bytes",
    "d.bytes.toHexString() == '00FF' && d.bytes.toBase64() == 'AP8='",
  ],
  lists: [
    '[1, 2, 3][1] == 2 && [1, 2, 3][1:] == [2, 3] && [1].concat([2]).size() == 2',
    '[1, 2].hasAll([2]) && [1].hasAll([]) && ![1].hasAny([]) && [1, 1].hasOnly([1, 2])',
    "[1, 2, 1].removeAll([1]) == [2] && ['a', 'b'].join('/') == 'a/b' && 2 in [2]",
  ],
  sets: [
    '[1, 2, 1].toSet() == [2, 1].toSet() && [1, 1].toSet().size() == 1 && 1 in [1].toSet()',
    '[1].toSet().union([2].toSet()).difference([1].toSet()) == [2].toSet()',
    '[1, 2].toSet().intersection([2, 3].toSet()).hasOnly([2])',
  ],
  maps: [
    "{'b': 1, 'a': 2} == {'a': 2, 'b': 1} && {'a': 1}.size() == 1 && {'a': 1}['a'] == 1",
    "{'a': 1}.keys() == ['a'] && {'a': 1}.values() == [1] && 'nothing' in d && !('constructor' in d)",
    "d.get('absent', 1) == 1 && d.get('nothing', 1) == null && {'a': {'b': 2}}.get(['a', 'b'], 0) == 2",
    ...Object.entries({
      added: "'a'",
      removed: "'r'",
      changed: "'c'",
      unchanged: "'u'",
      affected: "'a', 'r', 'c'",
    }).map(
      ([kind, keys]) =>
        `{'a': 0, 'c': 0, 'u': 0}.diff({'r': 0, 'c': 1, 'u': 0}).${kind}Keys() == [${keys}].toSet()`,
    ),
  ],
  timestamps: [
    '[t.year(), t.month(), t.day(), t.dayOfWeek(), t.dayOfYear()] == [2024, 2, 29, 4, 60]',
    '[t.hours(), t.minutes(), t.seconds(), t.nanos()] == [13, 14, 15, 16017018]',
    't.date() == timestamp.date(2024, 2, 29) && t.time() == duration.time(13, 14, 15, 16017018)',
    'd.at.toMillis() == -500 && d.at.nanos() == 500000000 && d.at == timestamp.value(-500)',
    "t + duration.value(1, 'd') > timestamp.date(2024, 3, 1) && t - t == duration.value(0, 's')",
  ],
  durations: [
    "duration.value(1, 'w') == duration.value(168, 'h') && duration.value(1, 'm') > duration.value(59, 's')",
    "duration.abs(duration.value(-1500, 'ms')).seconds() == 1 && duration.value(1500, 'ms').nanos() == 500000000",
  ],
  paths: [
    'd.link == /databases/$(database)/documents/users/$(request.auth.uid) && d.link[4] == "ann"',
    "path('/a/b') == /a/b && request.path == resource.__name__ && resource.id == id",
  ],
  math: [
    'math.abs(-2) == 2 && math.ceil(1.1) == 2 && math.floor(-1.1) == -2 && math.round(1.5) == 2',
    'math.pow(2, 10) == 1024 && math.sqrt(2.25) == 1.5',
  ],
  latlng: [
    'd.place == latlng.value(0, 90) && d.place.latitude() == 0 && d.place.longitude() == 90',
    'math.round(d.place.distance(latlng.value(0, 0)) / 1000) == 10008',
  ],
  hashing: [
    "hashing.md5('abc').toHexString() == '900150983CD24FB0D6963F7D28E17F72'",
    "hashing.sha256('abc'.toUtf8()).toHexString()[0:16] == 'BA7816BF8F01CFEA'",
    "hashing.crc32('123456789').toHexString() == '2639F4CB'",
    "hashing.crc32c('123456789').toHexString() == '839206E3'",
  ],
};

const ERRORS = [
  'd.absent == null',
  'd.nothing.field == 1',
  '1 / 0 == 0',
  '9223372036854775807 + 1 > 0',
  "1 < '2'",
  "'a' + 1 == 'a1'",
  '[1][1] == 1',
  "'abc'[2:9] == 'c'",
  "'a'.matches('(' + '')",
  "'aa'.matches('(a)' + '\\\\1')",
  'd.whole.size() == 1',
  "int('1.5') == 1",
  'timestamp.date(2023, 2, 29) < t',
  "duration.value(1, 'y') == null",
  'latlng.value(91, 0) == null',
  'd.whole',
  '!d.absent',
  'd.absent ? true : true',
];

const judge = (text) =>
  resultOf(
    text
      .replace(/(?<![\w'])d(?![\w'])/g, 'resource.data')
      .replace(/(?<![\w'])t(?![\w'])/g, 'request.time'),
    REQUEST,
  );

describe('Firestore values', () => {
  for (const [topic, truths] of Object.entries(TRUTHS)) {
    it(`computes with ${topic}`, () => {
      for (const text of truths)
        expect([judge(text), judge(`!(${text})`)], text).to.eql([true, false]);
    });
  }

  for (const text of ERRORS) {
    it(`makes an error of ${text}`, () => expect(judge(text)).to.equal('error'));
  }

  it('absorbs an error only where the other operand settles the result', () => {
    const sides = ['true', 'false', 'd.absent'];
    const table = (operator) => sides.map((a) => sides.map((b) => judge(`${a} ${operator} ${b}`)));
    expect(table('&&')).to.eql([
      [true, false, 'error'],
      [false, false, false],
      ['error', false, 'error'],
    ]);
    expect(table('||')).to.eql([
      [true, true, true],
      [true, false, 'error'],
      [true, 'error', 'error'],
    ]);
  });
});
