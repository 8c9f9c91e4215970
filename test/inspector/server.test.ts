import { expect } from 'chai';
import { eventually } from '../support/suite.js';
import { startRig, type Rig } from './rig.js';

describe("the inspector's server", () => {
  let rig: Rig;
  beforeEach(async () => (rig = await startRig()));
  afterEach(() => rig.close());

  const port = () => rig.server.host.split(':')[1];
  const JSON_TYPE = { 'content-type': 'application/json' };
  const EDIT = JSON.stringify({ database: 'realtime', path: 'notes/a', json: '1', version: '' });
  const stored = async () =>
    (await rig.get('data', { database: 'realtime', path: 'notes/a' })).stored.json;

  it('answers its own page, under both names of loopback', async () => {
    for (const host of [rig.server.host, `localhost:${port()}`]) {
      const headers = { host, origin: `http://${host}`, 'sec-fetch-site': 'same-origin' };
      expect((await rig.send('/api/overview', headers)).status).to.equal(200);
    }
    expect((await rig.send('/api/data', JSON_TYPE, EDIT)).status).to.equal(200);
    expect(await stored()).to.equal('1');
  });

  for (const [title, headers] of Object.entries({
    'another host': () => ({ host: `example.test:${port()}` }),
    'a host that only starts like its own': () => ({ host: `localhost.example.test:${port()}` }),
    'another port as the host': () => ({ host: '127.0.0.1:1' }),
    'another host that is its own origin': () => ({
      host: 'example.test',
      origin: 'http://example.test',
    }),
    'another origin': () => ({ origin: 'https://example.test' }),
    'another local port as the origin': () => ({ origin: 'http://127.0.0.1:1' }),
    'an opaque origin': () => ({ origin: 'null' }),
    'a script tag on another site': () => ({ 'sec-fetch-site': 'cross-site' }),
    'a script tag on another local port': () => ({ 'sec-fetch-site': 'same-site' }),
  })) {
    it(`refuses ${title}`, async () => {
      for (const path of ['/', '/main.js', '/api/overview', '/api/changes', '/api/data']) {
        const reply = await rig.send(path, headers());
        expect(reply.status, path).to.equal(403);
        expect(reply.headers).to.not.have.property('access-control-allow-origin');
      }
      expect((await rig.send('/api/data', { ...headers(), ...JSON_TYPE }, EDIT)).status).to.equal(
        403,
      );
      expect(await stored()).to.equal('null');
    });
  }

  it('lets a link from another site open the page, and nothing else', async () => {
    const link = { 'sec-fetch-site': 'cross-site', 'sec-fetch-dest': 'document' };
    const page = await rig.send('/', link);
    expect(page.status).to.equal(200);
    expect(page.headers['content-security-policy']).to.include("frame-ancestors 'none'");
    expect((await rig.send('/api/overview', link)).status).to.equal(403);
  });

  it('refuses a form, an edit that is too large, and files that are not the page', async () => {
    expect((await rig.send('/api/data', { 'content-type': 'text/plain' }, EDIT)).status).to.equal(
      415,
    );
    expect((await rig.send('/api/data', JSON_TYPE, EDIT.padEnd(3_000_000))).status).to.equal(413);
    expect(await stored()).to.equal('null');
    for (const path of ['/main.tsx', '/..%2Fserver.ts', '/tsconfig.json']) {
      expect((await rig.send(path)).status, path).to.equal(404);
    }
    const { error } = await rig.get('data', { database: 'firestore', path: 'notes/../..' });
    expect(error).to.include('A path cannot have');
  });

  it('loads and records nothing before a page opens, and stops when the last one closes', async () => {
    rig.set('notes/a', 1);
    expect(rig.state).to.include({ tap: undefined, planLoads: 0 });
    const close = await rig.openPage();
    rig.set('notes/b', 1);
    close();
    await eventually(() => expect(rig.state.tap).to.equal(undefined));
    rig.set('notes/c', 1);
    expect((await rig.get('writes')).map(({ path }) => path)).to.eql(['notes/b']);
  });

  it('loads the model again after a rebuild', async () => {
    await rig.get('overview');
    rig.state.plan = { places: [], edges: [] };
    expect((await rig.get('overview')).plan.places).to.have.length(4);
    rig.server.modelChanged();
    expect((await rig.get('overview')).plan.places).to.eql([]);
  });
});
