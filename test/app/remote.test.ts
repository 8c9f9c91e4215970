/** `--remote` on the Tasks emulator. The records' keys start with `far`, to be a range. */
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { firebreak } from '../suite/scratch-project.js';
import { embeddedOnly, eventually, suite } from '../support/suite.js';
import { onBothDatabases } from './app.js';

const NOTES = 60;

onBothDatabases('a remote run', ({ database, path, admin, list, fresh }) => {
  async function command(...words) {
    const scope = ['--view', `${database}_notesPerUser`, '--from', 'far', '--to', 'fas', '--json'];
    const run = firebreak(fileURLToPath(new URL('.', import.meta.url)), [...words, ...scope]);
    const status = await run.status;
    expect(status, run.stderr).to.be.oneOf([0, 1]);
    expect(run.stderr).not.to.include('did not bundle');
    return { status, ...JSON.parse(run.stdout) };
  }
  const store = async (write) => {
    await suite.hold();
    await write();
    await suite.release({ order: [] });
  };

  if (database === 'firestore') {
    embeddedOnly('loses nothing when its workers are killed', async () => {
      const [ann, note] = fresh('farAnn', 'farNote');
      const ids = Array.from({ length: NOTES }, (_, n) => `${note}x${n}`);
      const record = { owner: ann, title: 'Plan', body: '', collaborators: {} };
      await store(() => Promise.all(ids.map((id) => admin().set(path('notes', id), record))));

      await suite.setLatency(100);
      const backfill = command('backfill', '--remote', '--rate', '30');
      try {
        const entries = async () => Object.keys(await list('notesPerUser', ann)).length;
        await Promise.race([
          backfill,
          eventually(async () => expect(await entries()).to.be.above(0)),
        ]);
        expect(await suite.killWorkers()).to.be.above(0);
        expect(await entries()).to.be.below(NOTES);
      } finally {
        await suite.setLatency(0);
      }
      expect(await backfill).to.include({ status: 0, rows: NOTES });
      expect(Object.keys(await list('notesPerUser', ann))).to.have.members(ids);
      await suite.idle();
      // Their other views were never filled, which a later verify of everything would report.
      await admin().batch(...ids.map((id) => ({ remove: path('notes', id) })));
      await suite.idle();
    });
    return;
  }

  embeddedOnly('gives the report that a local verify gives', async () => {
    const [ann, note, ghost] = fresh('farAnn', 'farNote', 'farGhost');
    await store(async () => {
      await admin().set(path('notes', note), { owner: ann, title: 'Plan' });
      await admin().set(path('notesPerUser', ann, ghost), { title: 'Gone' });
    });
    const [local, remote] = await Promise.all([
      command('verify', '--settle', '0'),
      command('verify', '--settle', '0.1', '--remote'),
    ]);
    expect(local.counts).to.include({ missing: 1, orphaned: 1 });
    expect({ ...remote, operations: 0 }).to.eql({ ...local, operations: 0 });
    await store(async () => {
      await admin().remove(path('notes', note));
      await admin().remove(path('notesPerUser', ann, ghost));
    });
  });
});
