/** An ingest endpoint judges its caller in code. It must say what rules say of the same grant. */
import { mock } from 'node:test';
import { expect } from 'chai';
import { admits } from '../../functions/toolkit/engine/admit.js';
import * as f from '../../functions/toolkit/index.js';
import { ModelError } from '../../functions/toolkit/model/model-error.js';
import { compileRules } from '../../rules/compile/index.js';
import { rigFor } from '../engine/rig.js';
import { DATABASES } from '../support/clients.js';
import { describeAsk, TIME } from './ask.js';
import { judgeOf } from './judges.js';
import { Cases } from './random-cases.js';
import { randomComparison } from './random-conditions.js';

const GRANTS = Number(process.env.FIREBREAK_RULES_MODELS ?? 60);

function randomGrant(pick, database) {
  const compared = (within?: 'via') =>
    randomComparison(pick, { database, operation: 'list', params: [], within, hasCrew: false });
  const inner = () =>
    pick([
      compared('via'),
      f.not(compared('via')),
      f.members('members'),
      f.membersByEmail('members', 'editor'),
    ]);
  const team = (teamId) => f.via('teams/{teamId}', { teamId }, inner());
  const user = (grant) => f.via('users/{uid}', { uid: f.caller }, grant);
  const grant = pick([
    compared(),
    user(inner()),
    team(f.token('team')),
    user(team(f.found('team'))),
  ]);
  return pick([grant, grant, f.allOf(f.claim('email_verified'), f.not(grant))]);
}

describe('an ingest grant', () => {
  beforeEach(() => mock.method(Date, 'now', () => TIME));
  afterEach(() => mock.restoreAll());

  for (const database of DATABASES) {
    it(`admits whom rules admit on ${database}, for ${GRANTS} random grants`, async () => {
      const verdicts = [];
      for (let seed = 1, built = 0; built < GRANTS; seed++) {
        const cases = new Cases(database, seed);
        const grant = randomGrant(cases.pick, database);
        const { schema } = cases.model.declarations.users as f.Source;
        const loads = f[database]('loads/{id}', {
          schema,
          allow: { read: grant },
          ingest: { allow: grant },
        });
        const teams = f[database]('teams/{teamId}', { schema });
        const users = f[database]('users/{uid}', { schema });
        let model, judge;
        try {
          model = f.defineModel({ loads, teams, users });
          judge = judgeOf(database, compileRules(model)[database]);
        } catch (error) {
          // The grant looks at the record, which an ingest grant may not.
          if (error instanceof ModelError && /cannot depend on one/.test(error.message)) continue;
          throw error;
        }
        built++;
        for (let count = 0; count < 10; count++) {
          const { user, world } = cases.ask();
          if (!user) continue;
          const rig = rigFor(model, database);
          for (const [path, record] of Object.entries(world)) rig.rows.set(path, record);
          const admitted = await admits(rig.start(), loads, { uid: user.uid, token: user.claims });
          const ask = { user, world, get: 'loads/a' };
          if (admitted !== judge(ask).allowed)
            expect.fail(`Seed ${seed}: ${admitted} for\n${describeAsk(ask)}`);
          verdicts.push(admitted);
        }
      }
      expect(verdicts.filter(Boolean).length / verdicts.length).to.be.within(0.2, 0.8);
    });
  }
});
