import { expect } from 'chai';
import { doc, getDoc, setDoc } from 'firebase/firestore/lite';
import type { Page } from 'playwright-core';
import { closeClients, isDenied, rt, signIn, type User } from '../../fixtures/client.js';
import { setting } from '../../fixtures/suite.js';
import { person } from '../../fixtures/users.js';
import { model } from '../../functions/src/model.js';
import { planOf } from '../../scripts/plan/index.js';
import { GOOGLE_HOSTS } from '../support/backends.js';
import { eventually, suite } from '../support/suite.js';
import { enter, expectUsable, field, press, see, useBrowser } from './browser.js';

const MARKUP = '<img src=x onerror=alert(1)><b>hi</b>';
const PHONE = '+1 202 555 0188';

describe('the inspector in Chromium', () => {
  const { open, test, problems } = useBrowser(
    new URL(`http://${setting('FIREBREAK_INSPECTOR_HOST')}`),
  );
  const recorded = GOOGLE_HOSTS.realtime ? it.skip : it;
  const note = (noteId: string) => rt.one('notes/{noteId}', { noteId });
  let page: Page, ines: User, jonas: User, favourite: string;

  const go = (navigation: string, name: string) =>
    page.getByRole('navigation', { name: navigation }).getByRole('link', { name }).first().click();
  const region = (name: string) => page.getByRole('region', { name, exact: true });
  const shows = (text: string) =>
    eventually(async () => expect(await field(page, 'Value').inputValue()).to.include(text));
  const says = (locator, ...texts: string[]) =>
    eventually(async () => {
      const shown = await locator.textContent();
      for (const text of texts) expect(shown).to.include(text);
    });

  async function expectSound() {
    expect(await page.locator('main img, main b').count(), 'stored markup').to.equal(0);
    await expectUsable(page, { everyFinding: true });
  }

  async function save(json: string) {
    await field(page, 'Value').fill(json);
    await press(page, 'Save');
  }

  before(async () => {
    await suite.idle();
    page = await open();
    await page.getByText('Live', { exact: true }).waitFor();
    ines = await signIn(person('Inés Varga', 'ines'), { phone: PHONE });
    jonas = await signIn(person('Jonas Adler', 'jonas'));
    favourite = `user_data/${ines.uid}/favourites/inspected`;
    await setDoc(doc(ines.firestore, favourite), { why: MARKUP });
    await suite.idle();
    await ines.write(note('a-secret'), { owner: ines.uid, title: MARKUP });
    await ines.write(note('a-launch'), {
      owner: ines.uid,
      title: '  Launch day ',
      body: 'Doors open at 8:30.',
      collaborators: { [jonas.uid]: 'editor' },
    });
    await suite.idle();
    expect(problems).to.eql([]);
  });
  after(async () => {
    await suite.idle();
    await closeClients();
  });

  test('draws every place and arrow of the plan, with its readers and no overlap', async () => {
    const { places, edges } = planOf(model);
    const diagram = region('Diagram of the model');
    await field(page, 'Show cascades').check();
    expect(await diagram.getByRole('heading').allTextContents()).to.eql(
      places.map(({ name }) => name),
    );
    expect(await diagram.locator('.arrow').count()).to.equal(edges.length);
    const card = (name: string) => diagram.locator(`[data-id="${name}"]`);
    await says(card('notesPerUser'), 'notes_per_user/{uid}/{noteId}', 'the user {uid}');
    await says(card('profiles'), 'phone (drop)');
    const [source, view] = [await card('notes').boundingBox(), await card('shared').boundingBox()];
    expect(source.x + source.width).to.be.below(view.x);

    const boxes = await Promise.all(
      (await diagram.locator('[data-id]').all()).map((it) => it.boundingBox()),
    );
    const overlap = (a, b) =>
      a.x < b.x + b.width && b.x < a.x + a.width && a.y < b.y + b.height && b.y < a.y + a.height;
    expect(boxes.filter((a) => boxes.some((b) => a !== b && overlap(a, b)))).to.eql([]);
    await expectSound();
  });

  test(
    'shows a write with its correction, its entries and its operations',
    async () => {
      await go('Panels', 'Timeline');
      await go('Writes', 'notes/a-launch');
      const write = region('The write and its effects');
      await says(write, 'Written by ines@example.com', '"  Launch day " → "Launch day"');
      expect(
        await write.getByRole('list', { name: 'Effects' }).getByRole('link').allTextContents(),
      ).to.have.members([
        'notes/a-launch',
        'note_views/a-launch',
        'notes_per_user/ines/a-launch',
        'notes_per_user/jonas/a-launch',
        'shared/jonas/a-launch',
      ]);
      // The write itself, its correction, four entries and a link for each of three joins.
      await says(write, '9 writes, 0 deletes', 'app-notes × 2');
      await expectSound();
      // This makes docs/inspector.png.
      if (process.env.INSPECTOR_PICTURE) {
        await page.setViewportSize({ width: 1200, height: 880 });
        await page.screenshot({ path: process.env.INSPECTOR_PICTURE });
      }

      await go('Writes', 'profiles/ines');
      await says(write, 'phone: •••PII stripped (drop)');
      expect(await write.textContent()).to.not.include(PHONE);
      await go('Writes', 'notes/a-secret');
      await says(write, MARKUP);
      await expectSound();
    },
    recorded,
  );

  test("lists Firestore's writes, or says that Google's emulator reports none", async () => {
    await go('Panels', 'Timeline');
    if (GOOGLE_HOSTS.firestore)
      return see(page, 'Firestore runs on Google’s emulator, which does not report its writes');
    await go('Writes', 'favourites/inspected');
    await says(region('The write and its effects'), 'Operations on Firestore', '1 write');
  });

  test('shows Realtime Database live, and an edit runs the triggers', async () => {
    await go('Panels', 'Data');
    await region('Children')
      .getByRole('link', { name: /^notes( |$)/ })
      .click();
    await region('Children').getByRole('link', { name: 'a-secret' }).click();
    await shows(MARKUP);
    await ines.update(note('a-secret'), { body: 'Written by the app' });
    await shows('Written by the app');
    await suite.idle();

    await save('{ not JSON');
    await see(page, 'That is not valid JSON');
    await expectSound();
    await save(JSON.stringify({ owner: ines.uid, title: ' Edited ' }));
    await shows('"title": "Edited"');
    await suite.idle();
    expect(await ines.read(rt.one('note_views/{noteId}', { noteId: 'a-secret' }))).to.include({
      title: 'Edited',
    });
  });

  test('shows Firestore live, and an edit never overwrites a newer write', async () => {
    const reference = doc(ines.firestore, favourite);
    await go('Databases', 'Firestore');
    await region('Children').getByRole('link', { name: 'user_data' }).waitFor();
    await enter(page, 'Open a path', favourite);
    await shows(MARKUP);
    await field(page, 'Value').fill('{"why": "a stale draft"}');
    await setDoc(reference, { why: 'Written by the app' });
    await press(page, 'Save');
    await see(page, 'The record has changed');
    await press(page, 'Discard');
    await shows('Written by the app');

    await save('{"at": {"$timestamp": "2027-01-31T12:00:00Z"}}');
    await see(page, 'Saved.');
    expect((await getDoc(reference)).get('at').toMillis()).to.equal(Date.UTC(2027, 0, 31, 12));
    await expectSound();
  });

  test('explains each denial, or says that it cannot', async () => {
    await go('Panels', 'Denials');
    expect(await isDenied(jonas.read(note('a-secret')))).to.equal(true);
    expect(await isDenied(getDoc(doc(jonas.firestore, favourite)))).to.equal(true);
    const denial = (path: string) => page.getByRole('listitem').filter({ hasText: path });
    if (GOOGLE_HOSTS.realtime) await see(page, 'Realtime Database runs on Google’s emulator');
    else {
      await says(
        denial('notes/a-secret'),
        'jonas@example.com',
        'no .read rule at or above /notes/a-secret grants it',
        "data.child('owner').val() === auth.uid -> false",
      );
    }
    if (GOOGLE_HOSTS.firestore) await see(page, 'which does not report its denied requests');
    else
      await says(
        denial('favourites/inspected'),
        'no allow statement for get holds',
        'at /user_data/{uid}',
      );
    await expectSound();
  });

  test('shows what a user can read, and why not the rest', async () => {
    await go('Panels', 'View as');
    const picker = page.getByRole('combobox', { name: 'View as' });
    const readable = () => region('Can read').getByRole('link').allTextContents();
    await picker.selectOption({ label: 'ines@example.com' });
    await eventually(async () =>
      expect(await readable()).to.include.members(['notes/a-secret', 'user_data/ines']),
    );
    await picker.selectOption({ label: 'jonas@example.com' });
    await eventually(async () => expect(await readable()).to.include('shared/jonas/a-launch'));
    for (const path of ['notes/a-launch', 'note_views/a-secret', 'user_data/ines']) {
      expect(await readable()).to.not.include(path);
    }
    await expectSound();

    await region('Can read').getByRole('link', { name: 'note_views/a-launch' }).click();
    await shows('Doors open');
    await go('Path', 'note_views');
    await says(region('Children').getByRole('link', { name: 'a-secret' }), 'denied');
    await see(page, 'This user may not read here');
    await expectSound();
  });
});
