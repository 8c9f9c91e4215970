import { expect } from 'chai';
import { z } from 'zod';
import * as firebreak from '../../functions/toolkit/index.js';
import { isKey, isSegment } from '../../functions/toolkit/model/spellings.js';
import { compileRules } from '../../rules/compile/index.js';
import { DATABASES } from '../support/clients.js';
import type { Ask, World } from './ask.js';
import { dropsOf } from './clauses.js';
import { judgeOf } from './judges.js';

const { defineModel, encodeKey, field, members, self, signedIn, unique, via } = firebreak;

const IDS = ['ann', 'a.b', 'a~b', 'a~2Eb', 'a~7Eb', '__a', '__a__', '~5F_a', 'a/b', '.', '$~'];

/** The parts that no request can miss, by the reason why. */
const REDUNDANT = {
  'it only spares a usual id a lookup, or keeps a text that is no key out of a path': [
    /^isOddId\(.*\)$/,
    /^!?text\.matches\('\[[^~]/,
    /^\S+contains\('~'\) \|\| \S+$/,
    /^\('\/' \+ \S+\)\.contains\('~'\) \|\|/,
    /\.matches\(\/\^\[\^[^(]*\]\+\$\/\)$/,
  ],
  "the owner's check has shown already that the uid is not an escaped key": [
    /^isUnescaped\(uid\)$/,
    /^\$uid\.beginsWith\('__'\) \|\|/,
  ],
  'a record and its reservation check each other': [/handle/],
  'the first spelling has asked for a signed-in caller': [/^(request\.)?auth !==? null$/],
  'where a member is only ever true, the escaped key has let them in already': [
    /^!\(key\(request\.auth\.uid\) in /,
    /^!.*child\(\('\/' \+ auth\.uid\)\)\.exists\(\)$/,
  ],
};

/** A model with each place where rules turn an id into a key. */
function modelIn(database) {
  const declare = firebreak[database];
  const users = declare('users/{uid}', {
    schema: z.object({ handle: z.string().optional(), bio: z.string().optional() }),
    allow: { create: self('uid'), update: self('uid') },
  });
  const teams = declare('teams/{id}', {
    schema: z.object({ members: z.record(z.string(), z.literal(true)) }),
    allow: { read: members('members'), create: signedIn() },
  });
  const notes = declare('notes/{id}', {
    schema: z.object({ team: z.string() }),
    allow: { read: via(teams, { id: field('team') }, members('members')) },
  });
  const handles = unique('handles/{handle}', { from: users, field: 'handle', read: [] });
  return defineModel({ users, teams, notes, handles });
}

/** For each id, every use of it under each key that it might have, with other keys taken or not. */
function* asksIn(database): Generator<Ask> {
  for (const id of IDS) {
    const spelled = [id, encodeKey(id), firebreak.decodeKey(id), id.toLowerCase(), 'other'];
    const keys = [...new Set(spelled)].filter((key) => isSegment(database, key));
    const [user, ann] = [{ uid: id }, { uid: 'ann' }];
    for (const key of new Set(spelled.filter((it) => isKey(database, it)))) {
      yield { user, world: { 'teams/t': { members: { [key]: true } } }, get: 'teams/t' };
      const world = { 'notes/n': { team: 't' }, 'teams/t': { members: { [key]: true } } };
      yield { user, world, get: 'notes/n' };
      const odd = { 'notes/n': { team: 't~' }, 'teams/t~': { members: { [key]: true } } };
      yield { user, world: odd, get: 'notes/n' };
    }
    for (const key of keys) {
      for (const taken of [undefined, ...keys.filter((it) => it !== key)]) {
        const also = (list: string, value: object): World =>
          taken === undefined ? {} : { [`${list}/${taken}`]: value };
        const [profile, team] = [{ bio: 'Hi' }, { members: { ann: true } }];
        const [users, teams] = [also('users', profile), also('teams', { members: { bob: true } })];
        const path = `users/${key}`;
        yield { user, world: users, writes: [{ set: path, to: profile }] };
        yield {
          user,
          world: { ...users, [path]: { bio: 'Old' } },
          writes: [{ set: path, to: profile }],
        };
        yield { user: ann, world: teams, writes: [{ set: `teams/${key}`, to: team }] };
        const world = { ...teams, 'notes/n': { team: id }, [`teams/${key}`]: team };
        yield { user: ann, world, get: 'notes/n' };

        const rename = { set: 'users/ann', to: { handle: id } };
        const reserve = (uid: string) => ({ set: `handles/${key}`, to: { uid } });
        const handles = also('handles', { uid: 'bob' });
        for (const before of [handles, { ...handles, 'users/ann': profile }]) {
          yield { user: ann, world: before, writes: [rename, reserve('ann')] };
          yield { user: ann, world: before, writes: [rename] };
          for (const uid of ['ann', 'bob']) {
            yield {
              user: ann,
              world: { ...before, [`handles/${key}`]: { uid } },
              writes: [rename],
            };
          }
        }
      }
    }
  }
}

// test/access/stored-ids.test.ts checks that the verdicts are right. This checks that each part counts.
describe("each clause for an id's second spelling", () => {
  for (const database of DATABASES) {
    it(`is missed by some request on ${database}, or is known to be redundant`, () => {
      const text = compileRules(modelIn(database))[database];
      const judge = judgeOf(database, text);
      const cases = [...asksIn(database)].map((ask) => ({ ask, ...judge(ask) }));
      const drops = dropsOf(database, text).filter(({ forSpelling }) => forSpelling);
      expect(drops.length).to.be.above(10);

      // The compiler writes one clause in many places, so a request needs to miss it in one of them.
      const missed = new Set<string>();
      const clauseOf = (name: string) => name.slice(name.indexOf(': ') + 2);
      for (const { name, line, text: lacking } of drops) {
        if (missed.has(clauseOf(name))) continue;
        const judgeWithout = judgeOf(database, lacking);
        const differs = ({ ask, allowed, erred, lines }) => {
          if (line !== undefined && !lines?.includes(line)) return false;
          const verdict = judgeWithout(ask);
          return verdict.allowed !== allowed || (!erred && verdict.erred);
        };
        if (cases.some(differs)) missed.add(clauseOf(name));
      }
      const known = Object.values(REDUNDANT).flat();
      const unmissed = new Set(
        drops.map(({ name }) => clauseOf(name)).filter((it) => !missed.has(it)),
      );
      expect([...unmissed].filter((it) => !known.some((pattern) => pattern.test(it)))).to.eql([]);
    });
  }
});
