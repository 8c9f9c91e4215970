/** `SCHEMAS` says how many random schemas to try, and `SEED` which ones. */
import { expect } from 'chai';
import fc from 'fast-check';
import { anyone, defineModel, firestore, realtime, view } from 'firebreak';
import { randomSchema } from './random-schemas.js';

export function testAnySchema(database, db) {
  it('never refuses or rewrites a valid record, corrects nothing else, and copies exactly', async function () {
    const numRuns = Number(process.env.SCHEMAS ?? 100);
    this.timeout(60_000 + 2000 * numRuns);
    let neverUsed;
    const numbers = fc.noShrink(fc.noBias(fc.infiniteStream(fc.nat())));
    const property = fc.asyncProperty(numbers, async (stream) => {
      const { schema, record, used, unused } = randomSchema(database, () => stream.next().value);
      neverUsed = unused.filter((name) => neverUsed?.includes(name) ?? true);
      const things = { firestore, realtime }[database]('things/{id}', { schema });
      const copies = view('copies/{id}', {
        from: things,
        value: (thing) => ({ name: thing.name, value: thing.value }),
        read: anyone(),
      });
      const model = defineModel({ things, copies });
      const id = crypto.randomUUID();
      for (const dirty of [false, true]) {
        const { given, stored, copy } = record(dirty);
        const logs = await db.write(model, `things/${id}`, given);
        const context = `${[...used]} ${JSON.stringify({ given, logs })}`;
        expect(
          logs.map(({ event }) => event),
          context,
        ).to.deep.equal(dirty ? ['correction'] : []);
        expect(await db.get(`things/${id}`), context).to.deep.equal(stored);
        expect(await db.get(`copies/${id}`), context).to.deep.equal(copy);
      }
    });
    await fc.assert(property, {
      seed: Number(process.env.SEED ?? 13),
      numRuns,
    });
    expect(neverUsed, 'constructs that no schema had').to.deep.equal([]);
  });
}
