import { expect } from 'chai';
import { compileRules } from '../../rules/compile/index.js';
import { describeAsk, pathOf, type Ask } from '../compile/ask.js';
import { judgeOf } from '../compile/judges.js';
import { reading } from '../compile/reading.js';
import { Walk } from '../compile/walk.js';
import { TESTED_DATABASES } from '../support/backends.js';
import { ADMIN, allowed } from '../support/clients.js';
import { modelIn, STARTER } from './models.js';
import { useStage } from './stage.js';

for (const database of TESTED_DATABASES) {
  describe(`a walk over the starter's paths, all moved to ${database}`, () => {
    const model = modelIn(STARTER, database);
    const walk = new Walk(model, database);
    const declared = (ask: Ask) => reading(model, database, ask);
    const { as, seed, clear } = useStage(database, () => model);

    async function check(ask: Ask) {
      const client = as(ask.user && { uid: ask.user.uid, claims: ask.user.claims ?? {} });
      const request =
        'writes' in ask
          ? client.batch(...ask.writes)
          : 'get' in ask
            ? client.get(ask.get)
            : client.list(ask.list);
      if ((await allowed(request)) === declared(ask)) return;
      expect.fail(
        `The model says ${declared(ask)} to ${describeAsk({ ...ask, world: undefined })}`,
      );
    }

    it('finds exactly the declared grants through the client SDK, and all else closed', async () => {
      const asks = walk.operations();
      for (const world of new Set(asks.map((it) => it.world))) {
        const here = asks.filter((it) => it.world === world);
        await clear();
        await seed(world);
        // Reads come first, since the SDK would answer them from its pending writes.
        for (const ask of here.filter((it) => !('writes' in it))) await check(ask);
        for (const ask of here.filter((it) => 'writes' in it)) {
          await check(ask);
          if (!declared(ask)) continue;
          const restored = ask.writes
            .map(pathOf)
            .map((path) => (world[path] ? { set: path, to: world[path] } : { remove: path }));
          await as(ADMIN).batch(...restored);
        }
      }
      expect(asks.filter(declared).length / asks.length, 'share granted').to.be.within(0.05, 0.3);
    });

    it('finds each field held to its schema, and no rule that errs on valid records', () => {
      const judge = judgeOf(database, compileRules(model)[database]);
      const wrong = walk.edges().find((ask) => {
        const { allowed, erred } = judge(ask);
        // On Firestore an error denies only its own alternative, and a missing record raises one.
        return (
          allowed !== declared(ask) ||
          (erred && (database === 'realtime' || ask.world === walk.world))
        );
      });
      expect(wrong && describeAsk(wrong)).to.equal(undefined);
    });
  });
}
