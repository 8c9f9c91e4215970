import { expect } from 'chai';
import type { Page } from 'playwright-core';
import { closeClients, rt, signIn } from '../../fixtures/client.js';
import { loadSamples } from '../../fixtures/samples.js';
import { person } from '../../fixtures/users.js';
import { allEmbedded } from '../support/backends.js';
import { ADMIN, clientOf, closeClients as closeAdmin } from '../support/clients.js';
import { embeddedOnly, eventually, suite } from '../support/suite.js';
import { enter, expectUsable, field, follow, press, see, useBrowser } from './browser.js';

const MARKUP = '<img src=x onerror=alert(1)><b>hi</b>';

function holds(page: Page, label: string, text: string) {
  return eventually(async () => expect(await field(page, label).inputValue()).to.equal(text));
}

async function save(page: Page, label: string, text: string) {
  await field(page, label).fill(text);
  await press(page, 'Save');
  await page.getByText('Saved', { exact: true }).waitFor();
}

describe('the web app in Chromium', () => {
  const { open, test, problems } = useBrowser();
  let olga: Page, pavel: Page;

  /** A new note of Olga's, which Pavel can edit. Both have it open. */
  async function shareNote(title: string) {
    await Promise.all([follow(olga, 'Notes'), follow(pavel, 'Notes')]);
    await press(olga, 'New note');
    await save(olga, 'Title', title);
    await enter(olga, 'User name', 'PAVEL');
    await follow(pavel, title);
    await holds(pavel, 'Title', title);
  }

  before(async () => {
    const people = [person('Olga Reyes', 'olga'), person('Pavel Amari', 'pavel')];
    await Promise.all([loadSamples(), ...people.map((it) => signIn(it))]);
    [olga, pavel] = [await open(people[0]), await open(people[1])];
    expect(problems).to.eql([]);
  });
  after(async () => {
    await closeAdmin();
    await closeClients();
  });

  test('lets two users share, edit and revoke a note, live', async () => {
    await shareNote('Picnic');
    await see(pavel, 'Olga Reyes · you can edit');
    await save(pavel, 'Text', 'Bring bread');
    await holds(olga, 'Text', 'Bring bread');
    await expectUsable(olga);

    await field(olga, 'Role of Pavel Amari').selectOption('viewer');
    await see(pavel, 'You can view this note, but not edit it.');
    expect(await field(pavel, 'Text').isEditable()).to.equal(false);

    await press(olga, 'Stop sharing with Pavel Amari');
    await see(pavel, 'no longer shared with you');
    await save(olga, 'Text', 'Bring cake');
    await see(pavel, 'Picnic', 'hidden');
    expect(await field(pavel, 'Text').count()).to.equal(0);

    await enter(olga, 'User name', 'pavel');
    await holds(pavel, 'Text', 'Bring cake');
    await press(pavel, 'Leave');
    await see(olga, 'Only you can see this note.');
    await press(olga, 'Delete');
    await see(olga, 'Picnic', 'hidden');
  });

  test("shows a team's note to each member, live, and closes it for one who is removed", async () => {
    await Promise.all([follow(olga, 'Teams'), follow(pavel, 'Notes')]);
    await enter(olga, 'Team name', 'Gardeners');
    await olga.getByRole('heading', { name: 'Gardeners' }).waitFor();
    await follow(olga, 'Notes');
    await press(olga, 'New note');
    await save(olga, 'Title', 'Seed order');
    await field(olga, 'Team').selectOption({ label: 'Gardeners' });
    await expectUsable(olga);

    await follow(olga, 'Teams');
    await follow(olga, 'Gardeners');
    await enter(olga, 'User name', 'pavel');
    await see(pavel, 'Olga Reyes · shared with your team');
    await follow(pavel, 'Seed order');
    await holds(pavel, 'Title', 'Seed order');
    expect(await field(pavel, 'Text').isEditable()).to.equal(false);
    await expectUsable(olga);

    // Where triggers can be held back, the note closes before any of them has run.
    if (allEmbedded) await suite.hold();
    try {
      await press(olga, 'Remove Pavel Amari');
      await see(pavel, 'no longer shared with you');
    } finally {
      if (allEmbedded) await suite.release();
    }
    await see(pavel, 'Seed order', 'hidden');
  });

  test('keeps what is being typed when an update arrives, and across pages', async () => {
    await shareNote('Agenda');
    await field(pavel, 'Text').pressSequentially('Half a ');
    await field(olga, 'Title').fill('Final agenda');
    await save(olga, 'Text', 'Hers');
    await holds(pavel, 'Title', 'Final agenda');
    await see(pavel, 'Someone else changed this note');
    await pavel.keyboard.type('thought');
    await holds(pavel, 'Text', 'Half a thought');

    await follow(pavel, 'Chat');
    await pavel.goBack();
    await field(pavel, 'Text').press('Control+s');
    await holds(olga, 'Text', 'Half a thought');
    await holds(olga, 'Title', 'Final agenda');
  });

  test(
    'shows a write as pending until its view catches up, then its correction',
    async () => {
      await shareNote('Tidy');
      await follow(olga, 'To-dos');
      await see(olga, 'Nothing to do');
      await suite.hold();
      try {
        await enter(olga, 'What needs doing?', '  Water the fern ');
        await enter(pavel, 'Title', ' Tidier ');
        await Promise.all([see(olga, 'Syncing…'), see(pavel, 'Syncing…')]);
        await holds(pavel, 'Title', ' Tidier ');
      } finally {
        await suite.release();
      }
      for (const page of [olga, pavel]) {
        await see(page, 'The server corrected');
        await see(page, 'Syncing…', 'hidden');
      }
      await holds(pavel, 'Title', 'Tidier');
      await olga.getByRole('checkbox', { name: 'Water the fern' }).check();
      await expectUsable(olga);
      await press(olga, 'Delete Water the fern');
      await see(olga, 'Nothing to do');
    },
    embeddedOnly,
  );

  test('explains a denial and a violation, and loses no text to either', async () => {
    await shareNote('Long');
    await enter(olga, 'User name', 'nobody');
    await see(olga, 'Nobody has the user name “nobody”.');

    const denied = 'word '.repeat(20_001);
    await field(pavel, 'Text').fill(denied);
    await press(pavel, 'Save');
    await see(pavel, 'That is not allowed');
    expect((await field(pavel, 'Text').inputValue()) === denied, 'kept').to.equal(true);
    await field(pavel, 'Text').fill('');

    const noteId = new URLSearchParams(olga.url().split('?')[1]).get('id');
    await clientOf('realtime', ADMIN).update(rt.one('notes/{noteId}', { noteId }), {
      body: denied,
    });
    await see(olga, 'One of your notes');
    await see(olga, 'body: Too big');
    await save(olga, 'Text', 'Short');
    await see(olga, 'One of your notes', 'hidden');
    await holds(pavel, 'Text', 'Short');
  });

  test('signs a new user up, and keeps markup in every field as text', async () => {
    const page = await open();
    const expectText = async (where: Page, selector: string) => {
      await where.locator(selector).getByText(MARKUP).first().waitFor();
      expect(await where.locator('#root b, img[src=x]').count()).to.equal(0);
    };
    await press(page, 'I am new here');
    await field(page, 'E-mail address').fill('quinn@example.com');
    await enter(page, 'Password', 'long enough');
    await field(page, 'Name').fill(MARKUP);
    await enter(page, 'User name', 'Olga');
    await see(page, 'The user name “Olga” is taken.');
    await expectUsable(page);
    await enter(page, 'User name', 'quinn');
    await expectText(page, 'header');

    await enter(page, 'What needs doing?', ` ${MARKUP}`);
    await expectText(page, '.correction');

    await Promise.all([follow(page, 'Notes'), follow(olga, 'Notes')]);
    await press(page, 'New note');
    await field(page, 'Text').fill(`</textarea>${MARKUP}`);
    await save(page, 'Title', MARKUP);
    await enter(page, 'User name', MARKUP);
    await expectText(page, '[role=alert]');
    await enter(page, 'User name', 'olga');
    await follow(olga, `${MARKUP} · you can edit`);
    await holds(olga, 'Text', `</textarea>${MARKUP}`);
    await expectText(olga, '.list strong');

    await Promise.all([follow(page, 'Chat'), follow(olga, 'Chat')]);
    await enter(page, 'User name', '@olga');
    await enter(page, 'Write a message', MARKUP);
    await follow(olga, MARKUP);
    await expectText(olga, '.message p');
    await enter(olga, 'Write a message', 'Nice try');
    await see(page, 'Nice try');
    await expectUsable(olga);
    await page.context().close();
  });

  test('shows a change of the schedule, and a star from another window, live', async () => {
    const otherWindow = await open(person('Pavel Amari', 'pavel'));
    await Promise.all([follow(pavel, 'Schedule'), follow(otherWindow, 'Schedule')]);
    const star = { name: 'Favourite: Every event arrives twice' };
    await pavel.getByRole('button', star).click();
    await otherWindow.getByRole('button', { ...star, pressed: true }).click();
    await pavel.getByRole('button', { ...star, pressed: false }).waitFor();
    await otherWindow.context().close();

    const admin = clientOf('firestore', ADMIN);
    const extra = 'views/conference/schedule/extra';
    const submission = { title: 'A late addition', abstract: '', speakers: [] };
    await admin.set(extra, { day: '2030-01-01', time: '09:00', room: 'Hall', submission });
    await see(pavel, 'A late addition');
    await expectUsable(pavel);
    await admin.remove(extra);
    await see(pavel, 'A late addition', 'hidden');
  });

  test('says when the schedule cannot be loaded, and loads it once the server is back', async () => {
    const page = await open(person('Olga Reyes', 'olga'));
    await page.route(`http://${process.env.FIRESTORE_EMULATOR_HOST}/**`, (route) => route.abort());
    await follow(page, 'Schedule');
    await see(page, 'The server could not be reached.');
    await page.unrouteAll({ behavior: 'wait' });
    await see(page, 'Every event arrives twice');
    await page.context().close();
    // The browser and the SDK log the requests that were cut off.
    problems.length = 0;
  });

  test('signs a sample user in with the keyboard, and remembers their favourites', async () => {
    const page = await open();
    await see(page, 'Try it as a sample user');
    await expectUsable(page);
    await page.keyboard.press('Tab');
    await page.keyboard.press('Tab');
    await page.keyboard.press('Enter');
    await see(page, 'Collect the slides');

    await page.getByRole('link', { name: 'Schedule' }).press('Enter');
    const star = { name: 'Favourite: Rules are not filters' };
    await page.getByRole('button', star).press('Space');
    await page.getByRole('button', { ...star, pressed: true }).waitFor();
    await see(page, 'Syncing…', 'hidden');
    expect(await page.getByText('Unannounced').count()).to.equal(0);
    await expectUsable(page);

    await page.reload();
    await field(page, 'Favourites only').press('Space');
    await see(page, 'Rules are not filters');
    expect(await page.getByRole('heading', { level: 3 }).count()).to.equal(1);

    await follow(page, 'Tomás Lindqvist');
    await see(page, 'Others see you as Tomás Lindqvist (@tomas).');
    await press(page, 'Sign out');
    await see(page, 'Try it as a sample user');
  });
});
