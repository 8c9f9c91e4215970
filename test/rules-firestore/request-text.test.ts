import { expect } from 'chai';
import { explainerFor } from '../../rules/explainer.js';
import { readJson } from '../../rules/read-json.js';
import { readRequest } from '../../rules/read-request.js';
import { RequestError } from '../../rules/request-error.js';
import { fileOf, onNotes, resultOf } from './judge.js';

const NOON = Date.UTC(2027, 0, 31, 12);
const RULES = {
  get: fileOf(onNotes(`request.time.toMillis() == ${NOON}`)),
  read: JSON.stringify({ rules: { '.read': `now == ${NOON}` } }),
};

describe('the time of a request to explain', () => {
  for (const [method, rules] of Object.entries(RULES)) {
    const isNoon = (time) =>
      explainerFor(rules).explain(readRequest({ method, path: 'notes/n1', time })).result.allowed;
    const database = method === 'get' ? 'Firestore' : 'Realtime Database';

    it(`is read in its usual spellings for ${database}`, () => {
      for (const time of [
        NOON,
        '2027-01-31T12:00:00Z',
        '2027-01-31 12:00:00Z',
        '2027-01-31t12:00:00.000000z',
        '2027-01-31 12:00',
        '2027-01-31 12:00:00 UTC',
        '2027-01-31 13:00:00+01',
        '2027-01-31 06:30:00,0 -0530',
        'Sun, 31 Jan 2027 12:00:00 GMT',
      ]) {
        expect(isNoon(time), String(time)).to.equal(true);
      }
      expect(isNoon('2027-01-31 12:00:01Z')).to.equal(false);
    });

    it(`is refused for ${database} if it is no real time`, () => {
      for (const time of [
        '2027-02-30 12:00:00Z',
        '2027-01-31 25:00',
        '2027-13-01',
        'day 1',
        1e99,
      ]) {
        expect(() => isNoon(time), String(time)).to.throw(RequestError, 'ISO 8601');
      }
    });
  }

  it('may be spelled in the same ways in a $timestamp', () => {
    const existing = { 'notes/n1': { at: { $timestamp: '2027-01-31 12:00:00.000000007Z' } } };
    expect(resultOf('resource.data.at.nanos() == 7', { existing })).to.equal(true);
  });
});

describe('a request to explain that is not valid JSON', () => {
  for (const [text, message] of [
    ['{"a": 1,\n "b": 2,\n}', 'line 2, column 8: remove this trailing comma'],
    ['[1,\r\n2, ]', 'line 2, column 2: remove this trailing comma'],
    ['{\n "a": secret}', 'line 2, column 7: text must stand in double quotes'],
    ["{'a': 1}", 'line 1, column 2: text must stand in double quotes'],
    ['{"a": 1\n "b": 2}', 'line 2, column 2: comma expected'],
    ['{} // why', 'line 1, column 4: JSON has no comments'],
    ['{"a": "b', 'line 1, column 7: a string is not closed on its line'],
    ['{"a": 1', 'line 1, column 8: close brace expected'],
    ['', 'line 1, column 1: value expected'],
  ]) {
    it(`is refused with ${message}`, () => {
      expect(() => readJson(text))
        .to.throw(RequestError)
        .with.property('message', message);
    });
  }
});
