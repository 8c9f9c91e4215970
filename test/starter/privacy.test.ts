import { expect } from 'chai';
import { deleteApp, initializeApp } from 'firebase-admin/app';
import { getDatabase } from 'firebase-admin/database';
import { getFirestore } from 'firebase-admin/firestore';
import { FEED, PLANTED_PII } from '../../fixtures/conference.js';
import { ingest } from '../../fixtures/suite.js';
import { allEmbedded } from '../support/backends.js';
import { embeddedOnly, suite } from '../support/suite.js';

/** Every document below a parent, those under missing documents included. */
async function documentsBelow(parent): Promise<[string, unknown][]> {
  const lists = await Promise.all((await parent.listCollections()).map((it) => it.listDocuments()));
  const trees = lists
    .flat()
    .map(async (ref) => [[ref.path, (await ref.get()).data()], ...(await documentsBelow(ref))]);
  return (await Promise.all(trees)).flat();
}

/** `kept` shows that the search looked where the feed went. */
function expectNoPii(found: unknown, kept: string) {
  const text = JSON.stringify(found);
  expect(text.includes(kept), `holds ${kept}`).to.equal(true);
  expect(PLANTED_PII.filter((value) => text.includes(value))).to.eql([]);
}

describe("the conference feed's personal details, after ingest", () => {
  let app, journal;

  before(async () => {
    app = initializeApp(JSON.parse(process.env.FIREBASE_CONFIG), 'privacy');
    // Records that are stored already would not be written again.
    await getFirestore(app).recursiveDelete(getFirestore(app).collection('raw_data'));
    await suite.idle();
    if (allEmbedded) await suite.startJournal();
    await ingest(FEED);
    await suite.idle();
    if (allEmbedded) journal = await suite.stopJournal();
  });
  after(() => deleteApp(app));

  it('were all in the feed', () => {
    expect(PLANTED_PII.filter((value) => JSON.stringify(FEED).includes(value))).to.have.length(13);
  });

  it('are in neither database', async () => {
    const tree = (await getDatabase(app).ref().get()).val();
    expectNoPii([tree, await documentsBelow(getFirestore(app))], 'Prefers a morning slot');
  });

  it('are in no log', async () => {
    expectNoPii(await suite.logs(), 'raw_data/conference/speakers/adeyemi');
  });

  embeddedOnly('were in no write', async () => {
    expectNoPii(journal, 'Prefers a morning slot');
  });
});
