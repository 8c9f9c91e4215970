/** What `defineModel` and `build` make of expiries and of cascades from a mark. */
import { expect } from 'chai';
import { accounts, cascade, createFunctions, defineModel, expire, firestore } from 'firebreak';
import { pii, realtime, serverTime } from 'firebreak';
import { z } from 'zod';
import { compileRules } from '../../rules/compile/index.js';
import { planOf } from '../../scripts/plan/index.js';

const schema = z.object({
  at: z.date(),
  millis: z.number(),
  created: serverTime('create'),
  coerced: z.coerce.date(),
  text: z.string(),
  secret: pii(z.string(), 'hash'),
});
const notes = firestore('rooms/{room}/notes/{id}', { schema });
const live = realtime('live/{id}', { schema });
const single = firestore('users/{uid}/private/note', { schema });
const days = { days: 1 };

function problemsOf(tested, more = {}) {
  try {
    compileRules(defineModel({ notes, live, single, tested, ...more }));
    return [];
  } catch (error) {
    return error.problems.map(({ code, option }) => `${code} ${option}`);
  }
}

describe('a declaration that deletes records', () => {
  const REFUSED = [
    [notes, {}, 'missing-option by'],
    [notes, { by: 'at' }, 'missing-option olderThan'],
    [notes, { by: 'at', olderThan: {} }, 'out-of-range olderThan'],
    [notes, { by: 'at', keepNewest: 0 }, 'out-of-range keepNewest'],
    [notes, { by: 'at', olderThan: days, keepNewest: 1 }, 'conflicting-options keepNewest'],
    [notes, { at: 'at', olderThan: days }, 'conflicting-options olderThan'],
    [notes, { at: 'nope' }, 'unknown-field at'],
    [notes, { at: 'text' }, 'unsuitable-field at'],
    [notes, { at: 'created' }, 'unsuitable-field at'],
    [notes, { by: 'coerced', olderThan: days }, 'unsuitable-field by'],
    [notes, { by: 'at', keepNewest: 1, per: 'millis' }, 'unsuitable-field per'],
    [notes, { by: 'at', keepNewest: 1, per: 'secret' }, 'unsuitable-field per'],
    [notes, { by: 'at', keepNewest: 1, per: 'room' }, 'unsuitable-field per'],
    [single, { by: 'at', keepNewest: 1 }, 'missing-parameter keepNewest'],
    [notes, { at: 'at', where: (note) => note.text }, 'wrong-result where'],
    [notes, { at: 'at', ttl: true, where: () => true }, 'conflicting-options where'],
    [notes, { at: 'millis', ttl: true }, 'conflicting-options ttl'],
    [live, { at: 'at', ttl: true }, 'conflicting-options ttl'],
  ];
  for (const [source, options, problem] of REFUSED) {
    it(`is refused with ${problem} for ${source.path} ${JSON.stringify(options)}`, () => {
      expect(problemsOf(expire(source, options))).to.eql([problem]);
    });
  }

  it('gets no TTL policy that would reach another collection of the same name', () => {
    const other = firestore('notes/{id}', { schema });
    const tested = expire(notes, { at: 'at', ttl: true });
    expect(problemsOf(tested, { other })).to.eql(['conflicting-options ttl']);
  });

  it('needs a record to be marked, and true or false for the mark', () => {
    const from = (parent, when) => problemsOf(cascade(parent, { delete: notes, by: 'text', when }));
    expect(from(accounts, () => true)).to.eql(['conflicting-options when']);
    expect(from(live, (it) => it.at)).to.eql(['wrong-result when']);
    expect(from(live, (it) => it.text === 'gone')).to.eql([]);
  });

  it('gets its indexes, and a TTL policy in place of a function', () => {
    const model = defineModel({
      notes,
      live,
      byTtl: expire(notes, { at: 'at', ttl: true }),
      byAge: expire(live, { by: 'millis', olderThan: days }),
    });
    const fragment = {
      fieldOverrides: [{ collectionGroup: 'notes', fieldPath: 'at', indexes: [] }],
    };
    const compiled = compileRules(model, {
      indexes: { name: 'own', text: JSON.stringify(fragment) },
    });
    const [override, ...others] = JSON.parse(compiled.indexes).fieldOverrides;
    expect(others).to.eql([]);
    expect(override).to.include({ collectionGroup: 'notes', fieldPath: 'at', ttl: true });
    expect(override.indexes).to.deep.include({
      order: 'ASCENDING',
      queryScope: 'COLLECTION_GROUP',
    });
    expect(compiled.realtime).to.match(/"\.indexOn": \[\s*"millis"/);
    expect(createFunctions(model)).to.have.keys('resume', 'notes', 'live', 'byAge');
    expect(planOf(model).edges.map(({ declaration }) => declaration)).to.eql(['byTtl', 'byAge']);
  });
});
