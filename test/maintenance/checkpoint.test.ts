import { existsSync, readFileSync } from 'node:fs';
import { basename, join } from 'node:path';
import { expect } from 'chai';
import { defaultCheckpointFile, readCheckpoint } from '../../scripts/maintenance/checkpoint.js';
import { loadProject } from '../../scripts/project/index.js';
import { loadModelAndDigest } from '../../scripts/project/model.js';
import { CLUB_RECORDS, onBoth, staged } from './stage.js';

/** Every later release must open this file, so it is never edited. */
const GOLDEN = readFileSync(new URL('fixtures/checkpoint-1.json', import.meta.url), 'utf8');

describe('a checkpoint of format 1', () => {
  const stage = staged();
  const file = () => join(stage.project.root, 'saved.json');

  it('is resumed: its jobs run, its scans go on, and its report is kept', async () => {
    await stage.seed(CLUB_RECORDS);
    const [realtime, firestore] = await onBoth(stage.contents);
    const mark = Object.keys(realtime).find(
      (it) => /marks/.test(it) && realtime[it].record === 'likes/l3',
    );
    await stage.put('realtime', {
      ...Object.fromEntries(
        ['titles/bob/n1', 'best/n1', 'stars/n1', 'stars/n2', 'handles/bob', 'pages/n2', mark].map(
          (path) => [path, undefined],
        ),
      ),
      'notes/n2': { ...CLUB_RECORDS['notes/n2'], title: ' Secret two ' },
      'stars/n9': { count: 1 },
    });
    const passed = { 'cards/ghost1': { name: 'Before' }, 'cards/bob': { name: 'Beyond' } };
    await stage.put('firestore', { ...passed, 'cards/ghost2': {}, 'cards/ann': undefined });

    const { digest } = await loadModelAndDigest(loadProject({ config: stage.project.config }));
    const [first, second] = Object.values(stage.env);
    stage.project.write(
      'saved.json',
      GOLDEN.replace('DIGEST', digest).replace('REALTIME', first).replace('FIRESTORE', second),
    );
    const { status, json } = await stage.run(
      'verify --repair --from a --checkpoint saved.json --settle 0 --json',
    );
    expect([status, json.resumed, json.rows, existsSync(file())]).to.deep.equal([
      0,
      true,
      1001,
      false,
    ]);
    expect(json.findings.map(({ path }) => path)).to.deep.equal(['titles/bob/n1', 'cards/ghost2']);
    expect(await onBoth(stage.contents)).to.deep.equal([realtime, { ...firestore, ...passed }]);
  });

  it('keeps its default name', () => {
    expect(basename(defaultCheckpointFile('', JSON.parse(GOLDEN).task))).to.equal(
      'repair-450b82637d25.json',
    );
  });

  it('is refused if it is newer, damaged or of another task, unless the run restarts', async () => {
    const golden = JSON.parse(GOLDEN);
    const read = (text, restart) => {
      stage.project.write('saved.json', text);
      return readCheckpoint(file(), golden.task, restart).catch((error) => error.message);
    };
    for (const [change, message] of [
      [{ format: 2 }, 'newer Firebreak'],
      [{ task: { ...golden.task, projectId: 'other' } }, 'another task'],
      [{ task: { ...golden.task, to: 'z' } }, 'another task'],
      [{ jobs: [null] }, 'damaged'],
    ]) {
      const text = JSON.stringify({ ...golden, ...change });
      expect(await read(text, false)).to.include(message);
      expect(await read(text, true)).to.equal(undefined);
    }
    for (const text of ['', GOLDEN.slice(0, 200), '{ "name": "a file of the user" }']) {
      expect(await read(text, true)).to.include('is not a checkpoint');
    }
  });
});
