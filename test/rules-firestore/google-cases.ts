/**
 * Corners of the rules language that its reference leaves open or gets wrong, with what Google's
 * emulator says. test/google/expressions.test.ts checks this table against the emulator.
 */
import { DOCS } from './judge.js';

/** Conditions by topic, each with true, false or 'error'. They are judged on stored.ts. */
export const VERDICTS = {
  'functions that the reference lists and Firestore lacks': {
    "bool('true')": 'error',
    'math.isInfinite(1.0)': 'error',
    'math.trunc(1.5) == 1': 'error',
  },
  'get() of a missing document is an error, not null': {
    [`get(${DOCS}/users/bob) == null`]: 'error',
    [`getAfter(${DOCS}/users/bob) != null`]: 'error',
    [`get(${DOCS}/users/ann) != null`]: true,
    [`get(${DOCS}/users/bob) == null || true`]: true,
  },
  'checksums have their lowest byte first': {
    "hashing.crc32('123456789').toHexString() == '2639F4CB'": true,
    "hashing.crc32c('123456789').toHexString() == '839206E3'": true,
  },
  'bind() fills the variables of path()': {
    "path('/a/{x}').bind({'x': 1}) == /a/1": true,
    "path('/a/{x}').bind({'x': 'b'})['x'] == 'b'": true,
    "path('/a/{x=**}').bind({'x': /b/c}) == /a/b/c": true,
    "[path('/a/{x}').bind({'x': 1})] == [/a/1]": false,
    "path('/a/{x}').bind({}) == /a": true,
    "path('/a/{x}').bind({'y': 'b'}) == /a": 'error',
    "path('/a/{x}')[0] == 'a'": 'error',
    "(/a/$(x)).bind({'x': 'b'}) == /a/b": 'error',
  },
  'path segments': {
    "/a/$(1.5)/$(null)/$(true) == path('a/1.5/null/true')": true,
    "(/a/$('b/c'))[1] == 'b/c'": true,
    "path('/a//b') is path": 'error',
    "path('/ a /b') == /a/b": true,
    "[/a/$(path('{x}').bind({'x': 'b'}))] == [/a/b]": false,
    [`exists(${DOCS}/users/$(''))`]: 'error',
    [`exists(${DOCS}/users/ann/a/b)`]: true,
    [`exists(${DOCS}/users/$('ann/a/b'))`]: false,
  },
  'written path segments are URL-decoded': {
    "/a%20b == /$('a b') && path('a+b') == /$('a b')": true,
    "path('%') is path": 'error',
  },
  '== binds tighter than is and in': {
    '1 in [1] == true': 'error',
    'true == 1 is int': false,
    '1 is int == true': true,
  },
  rounding: {
    'math.ceil(1.5) is float && math.floor(1) is float': true,
    'math.round(-2.5) == -2': true,
    'math.round(9007199254740993) == 9007199254740992': true,
  },
  'ints at the ends of their range': {
    "int(float('NaN')) == 0 && int(1.0 / 0) == 9223372036854775807": true,
    'math.abs(-9223372036854775808) < 0 && -9223372036854775808 / -1 < 0': true,
  },
  'floats as text': {
    "string(10000000.0) == '1.0E7' && string(0.0001) == '1.0E-4' && string(-0.0) == '-0.0'": true,
    "float(' 1f ') == 1. && float('Infinity') > 1": true,
  },
  'lists and maps tell an int from a float': {
    "[1] == [1.0] || {'a': 1} == {'a': 1.0} || [0.0] == [-0.0]": false,
    '1 in [1.0] || [1].hasAny([1.0]) || [1].removeAll([1.0]) == []': false,
    '0.0 in [-0.0] && [0.0].hasAll([-0.0])': true,
  },
  'sets and diff() do not tell an int from a float': {
    "1 in [1.0].toSet() && [float('NaN'), float('NaN')].toSet().size() == 1": true,
    "{'a': [1]}.diff({'a': [1.0]}).changedKeys().size() == 0": true,
  },
  'no value is a set, and no diff equals another': {
    '[1].toSet() is set': false,
    '{}.diff({}) == {}.diff({})': false,
    '[{}.diff({})] == [{}.diff({})]': true,
    "[{'a': 0.0 / 0}.diff({})] == [{'a': 0.0 / 0}.diff({})]": true,
  },
  'a range starts and ends at an element': {
    "'abc'[1:1] == '' && 'abc'[null:null] == 'abc'": true,
    "'abc'[0:0] == ''": 'error',
    '[1][1:] == []': 'error',
  },
  'replace() knows groups': {
    "'ab'.replace('(a)', '$1$0$12') == 'aaa2b'": true,
    "'ab'.replace('(a)', '\\\\$1$') == '$1$b'": true,
  },
  'join() makes strings of its items': { "[1, null, 1.5].join(',') == '1,null,1.5'": true },
  'values() keeps the written order': { "{'b': 1, 'a': 2}.values() == [1, 2]": true },
  'the Earth has a radius of 6,371,009 m': {
    'math.round(latlng.value(0, 0).distance(latlng.value(0, 90))) == 10007558': true,
  },
  'a duration can be negated': { "-duration.value(1, 's') == duration.value(-1, 's')": true },
  'half of a surrogate pair is encoded as ?': { "'😀'[0].toUtf8() == b'?'": true },
};

/** A condition that Firestore does not compile, and a spelling of it that it does. */
export const NOT_COMPILED = {
  'an exponent': ['1e3 > 1', '1000.0 > 1'],
  'a hexadecimal number': ['0x10 > 1', '16 > 1'],
  'an int past 64 bits': ['9223372036854775808 > 1', '-9223372036854775808 < 1'],
  'a division with no space after it': ['4/2 > 1', '4/ 2 > 1'],
  'two minus signs in a row': ['--1 == 1', '-(-1) == 1'],
  'an unknown escape': ["id.matches('\\d')", "id.matches('\\\\d')"],
  'a Unicode escape in bytes': ["b'\\u0041'.size() == 1", "b'\\x41'.size() == '\\u0041'.size()"],
  'a pattern that is not RE2': ["id.matches('(?=a)')", "id.matches('(?=a)' + '')"],
  'is null': ['id is null', 'id == null'],
};
