/** The fixture is what `--export-on-exit` saved in version 1 of the format. It is never regenerated. */
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { startFirestore } from '../../emulator/firestore/index.js';
import { startRealtime } from '../../emulator/realtime/index.js';
import { loadDatabases, saveDatabases } from '../../scripts/suite/saved-data/databases.js';
import { findSavedData } from '../../scripts/suite/saved-data/options.js';

const FIXTURE = fileURLToPath(new URL('fixtures/saved-data-1', import.meta.url));

describe('format 1 of saved emulator data', () => {
  let databases, observed;

  async function load(projectId: string) {
    observed = [];
    const events = { triggers: () => (observed.push('event'), []), publish() {} };
    const options = { port: 0, projectId, events, observe: (it) => observed.push(it) };
    databases = {
      realtime: await startRealtime(options),
      firestore: await startFirestore(options),
    };
    await loadDatabases(databases, findSavedData({ import: FIXTURE }), projectId);
  }
  async function read(database: string, path: string) {
    const url = `http://127.0.0.1:${databases[database].port}/${path}`;
    return (await fetch(url, { headers: { authorization: 'Bearer owner' } })).json();
  }
  afterEach(() => Promise.all([databases.realtime.close(), databases.firestore.close()]));

  for (const projectId of ['demo-firebreak', 'demo-renamed']) {
    it(`opens in ${projectId} with each value in its stored form, and raises no event`, async () => {
      await load(projectId);
      expect(observed).to.eql([]);
      const root = `v1/projects/${projectId}/databases`;
      const { fields } = await read('firestore', `${root}/(default)/documents/things/all`);
      expect(fields).to.deep.include({
        big: { integerValue: '9223372036854775807' },
        whole: { doubleValue: 2 },
        minusZero: { doubleValue: '-0' },
        nan: { doubleValue: 'NaN' },
        time: { timestampValue: '2024-02-29T01:02:03.000456Z' },
        text: { stringValue: 'é🔥\n\u2028' },
        bytes: { bytesValue: 'APv/' },
      });
      const second = await read('firestore', `${root}/second/documents/things`);
      expect(second.documents).to.have.length(1);
      expect(await read('realtime', `.json?ns=${projectId}-default-rtdb&format=export`)).to.eql({
        list: { 0: 'a', 2: 'c' },
        ranked: { '.priority': 'x', leaf: { '.value': 0.1, '.priority': 3 } },
        text: 'é🔥',
        no: false,
      });
    });
  }

  it('is saved again byte for byte, with the times of each document', async () => {
    await load('demo-firebreak');
    const folder = mkdtempSync(join(tmpdir(), 'saved-data-'));
    try {
      await saveDatabases(databases, folder);
      for (const file of [
        'embedded_firestore_export/documents.jsonl',
        'database_export/demo-firebreak-default-rtdb.json',
        'database_export/second.json',
      ]) {
        expect(readFileSync(join(folder, file), 'utf8')).to.equal(
          readFileSync(join(FIXTURE, file), 'utf8'),
        );
      }
    } finally {
      rmSync(folder, { recursive: true });
    }
  });
});
