/**
 * Seeded, well-formed expressions over every type, operator, function and method of Firestore rules.
 * One operand in 25 has a type picked at random, so that type errors are compared too.
 *
 * Left out:
 * - vectors, and the fields of `request` that only the emulator has, such as `headers`;
 * - the value of `request.time`, which differs between the two sides;
 * - the last digits of `math.pow()` and `distance()`, which depend on the maths library;
 * - a `path('/{x}')` whose variables `bind()` has not all filled;
 * - in `replace()`, `${name}`, and a group that the pattern lacks, which crashes the emulator;
 * - hexadecimal strings in `float()`, and digits outside ASCII in `int()`;
 * - declared functions, which the generated rules in generated-rules.test.ts are made of.
 */
import { seeded } from './seeded.js';

const ROOT = '/databases/$(database)/documents';
const words = (text) => text.split(' ');
const stored = (names) => words(names).map((name) => `resource.data.${name}`);
const quoted = (texts) => texts.map((text) => `'${text}'`);

/** Expressions with no operand, by type. */
const LEAVES = {
  null: ['null', ...stored('nothing')],
  bool: ['true', 'false', 'request.auth.token.admin', ...stored('yes absent')],
  int: [
    ...words('0 0 1 1 1 2 2 3 7 12 (-1) (-7) 1000 2024 4294967297 9007199254740992'),
    ...words('9223372036854775807 (-9223372036854775808) request.auth.token.level'),
    ...stored('whole big'),
  ],
  float: [
    ...words('0.0 (-0.0) 1.0 2.0 .5 1.5 2.5 (-2.5) 0.1 0.0001 12345678.9 9007199254740992.0'),
    ...['100000000000000000000.0', "float('NaN')", '(1.0 / 0)', 'request.auth.token.share'],
    ...stored('half two nan'),
  ],
  string: [
    ...quoted([
      '',
      'a',
      'a',
      'b',
      'ab',
      'a,b,,',
      ' A b\\t',
      'É',
      'ß',
      '😀',
      'a%20b',
      '%',
      '\\uffff',
      'a/b',
    ]),
    ...quoted(['1', '-12', '+1', '1.5', ' 1e3 ', '1f', 'NaN', 'true', '\\u00a0a\\n', '\\x41\\101']),
    ...['"it\'s"', 'id', 'database', 'request.method', 'request.auth.uid', 'resource.id'],
    ...stored('text'),
  ],
  bytes: ["b''", "b'a'", "b'\\xfb\\xff'", "b'é\\001'", ...stored('bytes')],
  list: ['[]', '[1]', '[1.0]', "['a', 'b']", 'request.auth.token.teams', ...stored('list')],
  set: ['[].toSet()', '[1, 2].toSet()', "['a', 1.0].toSet()"],
  map: ['{}', "{'a': 1}", "{'b': 2, 'a': 1.0}", "{'a': {'b': 2}}", ...stored('map')],
  map_diff: ["{'a': 1, 'b': 2}.diff({'b': 3, 'c': 4})"],
  timestamp: ['timestamp.date(2024, 2, 29)', 'timestamp.value(1709212455016)', ...stored('at')],
  duration: ["duration.value(1, 'd')", "duration.value(-1500, 'ms')", "duration.value(0, 's')"],
  latlng: ['latlng.value(0, 90)', 'latlng.value(-33.5, 151)', ...stored('place')],
  path: ['(/a/b)', '(/a)', '(/a%20b)', 'request.path', 'resource.__name__', ...stored('link')],
  // The rest are not types of the language, but operands that random values would seldom fit.
  index: words('0 0 1 1 2 3 (-1)'),
  key: quoted(words('a a b c')),
  unit: quoted(words('w d h m s ms ns y')),
  pattern: quoted([
    ...['', 'a', ',', '.', '.*', 'a*', '[a-z]+', '(?i)A.*', '\\\\s', '\\\\d+', '^a|b$'],
    ...['\\\\pL+', '\\\\b', '[[:alpha:]]*'],
  ]).concat("('(' + '')", "('(a)' + '\\\\1')"),
  document: [`(${ROOT}/users/ann)`, `(${ROOT}/users/bob)`, `(${ROOT}/users)`, ...stored('link')],
};

export const TYPES = Object.keys(LEAVES).slice(0, Object.keys(LEAVES).indexOf('index'));

const ORDERED = words('number string bytes timestamp duration');
const each = (list, make) => (Array.isArray(list) ? list : words(list)).flatMap(make);
const arithmetic = (a, b) => each('+ - * / %', (operator) => `(<${a}> ${operator} <${b}>)`);

/** Expressions with operands, by the type of their result. `<int>` stands for any int. */
export const FORMS = {
  bool: [
    ...['(!<bool>)', '(<bool> && <bool>)', '(<bool> || <bool>)', '(<bool> || <bool> && <bool>)'],
    ...each([...TYPES, 'number', 'any'], (t) => [`(<${t}> == <${t}>)`, `(<${t}> != <${t}>)`]),
    ...each(ORDERED, (t) => each('< <= > >=', (operator) => `(<${t}> ${operator} <${t}>)`)),
    ...each([...TYPES.slice(1), 'number'], (t) => [`(<any> is ${t})`, `(<${t}> is ${t})`]),
    ...['(<any> in <list>)', '(<number> in [<number>, <number>])', '(<any> in <set>)'],
    ...['(<key> in <map>)', '<string>.matches(<pattern>)', 'math.isNaN(<number>)'],
    ...each('hasAll hasAny hasOnly', (name) => [
      `<list>.${name}(<list>)`,
      `<set>.${name}(<list>)`,
      `<set>.${name}(<set>)`,
    ]),
    ...each('exists existsAfter', (name) => `${name}(<document>)`),
    ...each('get getAfter', (name) => `(${name}(<document>) == null)`),
    ...['bool(<string>)', 'math.isInfinite(<float>)', '(request.time > timestamp.value(0))'],
    // Without brackets, so that precedence is compared.
    '(<int> + <int> * <int> < <int> == <bool>)',
    '(<int> in <list> == <bool>)',
    '(<bool> == <int> < <int>)',
    '(<bool> != <bool> in <list>)',
    '(<any> is int == <bool>)',
    '(<any> is int in <list>)',
    '(<int> in <list> is bool)',
    '(<int> < <int> in <list>)',
    '(<bool> == <any> is bool)',
  ],
  int: [
    ...arithmetic('int', 'int'),
    ...['(-<int>)', 'int(<number>)', 'int(<string>)', 'math.abs(<int>)', 'math.round(<number>)'],
    ...each('string bytes list set map', (t) => `<${t}>.size()`),
    ...each(
      'year month day dayOfWeek dayOfYear hours minutes seconds nanos toMillis',
      (name) => `<timestamp>.${name}()`,
    ),
    ...['<duration>.seconds()', '<duration>.nanos()', 'math.round(<latlng>.distance(<latlng>))'],
    'math.round(math.pow(<number>, <number>) / 1000000 * 1000)',
  ],
  float: [
    ...arithmetic('float', 'number'),
    ...arithmetic('int', 'float'),
    ...['(-<float>)', 'float(<number>)', 'float(<string>)', 'math.abs(<float>)'],
    ...each('ceil floor sqrt', (name) => `math.${name}(<number>)`),
    ...['math.pow(2, <index>)', '<latlng>.latitude()', '<latlng>.longitude()'],
  ],
  string: [
    ...[
      '(<string> + <string>)',
      '<string>[<index>]',
      '<string>[<index>:<index>]',
      '<path>[<index>]',
    ],
    ...['string(<any>)', 'string(<number>)', '<list>.join(<string>)'],
    ...each('lower upper trim', (name) => `<string>.${name}()`),
    ...['<string>.replace(<pattern>, <string>)', "<string>.replace('(a)|(b)', '$2$1$0$12\\\\$1$')"],
    ...['<bytes>.toBase64()', '<bytes>.toHexString()', 'get(<document>).id'],
  ],
  bytes: [
    '<string>.toUtf8()',
    ...each('crc32 crc32c md5 sha256', (f) => [`hashing.${f}(<string>)`, `hashing.${f}(<bytes>)`]),
  ],
  list: [
    ...['[<any>]', '[<any>, <any>]', '[<number>, <number>, <number>]', '[<key>, <string>]'],
    ...['<list>.concat(<list>)', '<list>.removeAll(<list>)', '<string>.split(<pattern>)'],
    ...['<list>[<index>:<index>]', '<list>[<index>:]', '<list>[:<index>]'],
    ...['<map>.keys()', '<map>.values()'],
  ],
  set: [
    '<list>.toSet()',
    ...each('union intersection difference', (name) => `<set>.${name}(<set>)`),
    ...each('added removed changed unchanged affected', (name) => `<map_diff>.${name}Keys()`),
  ],
  map: ['{<key>: <any>}', '{<string>: <any>, <key>: <number>}', 'get(<document>).data'],
  map_diff: ['<map>.diff(<map>)'],
  timestamp: [
    ...['(<timestamp> + <duration>)', '(<duration> + <timestamp>)', '(<timestamp> - <duration>)'],
    ...['timestamp.value(<int>)', 'timestamp.date(<int>, <index>, <int>)', '<timestamp>.date()'],
  ],
  duration: [
    ...['(<duration> + <duration>)', '(<duration> - <duration>)', '(<timestamp> - <timestamp>)'],
    ...['duration.value(<int>, <unit>)', 'duration.time(<int>, <int>, <int>, <int>)'],
    ...['duration.abs(<duration>)', '(-<duration>)', '<timestamp>.time()'],
  ],
  latlng: ['latlng.value(<number>, <number>)'],
  path: [
    ...['(/a/$(<any>))', '(/$(<string>)/b/$(<path>))', 'path(<string>)', '<path>[<index>:<index>]'],
    ...["path('/x/{a}/{b}').bind({'a': <any>, 'b': <string>})", '<path>.bind(<map>)'],
    "path('{a=**}/x').bind({'a': <path>})",
  ],
  document: [`(${ROOT}/users/$(<string>))`, `(${ROOT}/users/$('ann/' + <string>))`],
  any: [
    ...['<list>[<index>]', '<map>[<key>]', '<map>.a', '<map>.get(<key>, <any>)', 'debug(<any>)'],
    ...['<map>.get([<key>, <key>], <any>)', '<map>.get(<list>, <any>)', '(<bool> ? <any> : <any>)'],
    "path('/x/{a}').bind({'a': <any>})[<key>]",
  ],
};

const ALL_FORMS = Object.entries(FORMS).flatMap(([type, forms]) =>
  type === 'document' ? [] : forms,
);

export function randomExpression(seed: number): string {
  const { between, chance, pick } = seeded(seed);
  const fill = (form, depth) =>
    form.replace(/<(\w+)>/g, (_, type) => make(chance(0.04) ? pick(TYPES) : type, depth));
  function make(type, depth) {
    if (type === 'number') return make(pick(['int', 'float']), depth);
    if (type === 'any' && (depth === 0 || chance(0.8))) return make(pick(TYPES), depth);
    if (type === 'any' || (depth > 0 && FORMS[type] && chance(0.6))) {
      return fill(pick(FORMS[type]), depth - 1);
    }
    // A dot after a number would be read as part of it.
    return pick(LEAVES[type]).replace(/^[\d.]+$/, '($&)');
  }
  const isEven = chance(0.5);
  return fill(pick(isEven ? ALL_FORMS : FORMS[pick([...TYPES.slice(1), 'any'])]), between(0, 2));
}
