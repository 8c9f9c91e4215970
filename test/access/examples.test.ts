import { expect } from 'chai';
import { collectionGroup, getDocs, getFirestore } from 'firebase/firestore';
import { ADMIN, NOW, REMOVE } from '../support/clients.js';
import { example } from './example.js';
import { denies, grants } from './stage.js';

const admin = { uid: 'root', claims: { admin: true } };

example('owner-query', ({ as, seed }, onFirestore, call) => {
  it('a list passes only with the owner filter and a limit', async () => {
    await seed({
      'receipts/r1': { user: 'ann', cents: 5 },
      'receipts/r2': { user: 'bob', cents: 7 },
    });
    const where: [string, string] = ['user', 'ann'];
    expect(await as('ann').list('receipts', { where, limit: 50 })).to.have.keys('r1');
    await denies(as('ann').list('receipts', { where, limit: 51 }));
    await denies(as('ann').list('receipts', { where }));
    await denies(as('ann').list('receipts', { limit: 5 }));
    await denies(as('bob').list('receipts', { where, limit: 5 }));
    await denies(as(null).list('receipts', { where, limit: 5 }));
    await grants(as('ann').get('receipts/r1'));
    await denies(as('ann').get('receipts/r2'));
  });
  onFirestore('runs its client call', () => grants(call('ann', 'myReceipts', 'ann')));
});

example('hidden-fields', ({ as }, onFirestore, call) => {
  it('each person sets their own status, and nobody else reads their secret', async () => {
    const seat = 'rooms/r1/seats/ann';
    await grants(as('ann').set(seat, { status: 'thinking', secret: 'rock' }));
    await denies(as('bob').update(seat, { status: 'ready' }));
    await denies(as('bob').get(seat));
    await denies(as('bob').list('rooms/r1/seats'));
    await denies(as('bob').get('rooms/r1'));
    await grants(as('bob').list('room_views/r1/seats'));
    await denies(as('bob').list('room_views'));
    await denies(as('ann').set('room_views/r1/seats/ann', { status: 'ready' }));
  });
  onFirestore('opens no collection group through a view of the same name', () =>
    denies(getDocs(collectionGroup(getFirestore(as('bob').app), 'seats'))),
  );
  onFirestore('runs its client call', () => grants(call('bob', 'statuses', 'r1')));
});

example('field-grants', ({ as, seed }, onFirestore, call) => {
  const mover = { uid: 'max', claims: { role: 'mover' } };
  const locker = { holder: 'ann', label: 'Books' };
  it('a mover changes the location alone, and no client the balance', async () => {
    await denies(as('ann').set('lockers/l1', { ...locker, balance: 100 }));
    await grants(as('ann').set('lockers/l1', locker));
    await denies(as('ann').update('lockers/l1', { balance: 100 }));
    await as(ADMIN).update('lockers/l1', { balance: -5 });
    await denies(as('ann').update('lockers/l1', { balance: REMOVE }));
    await denies(as('ann').set('lockers/l1', locker));
    await denies(as('ann').remove('lockers/l1'));
    await grants(as('ann').update('lockers/l1', { label: 'Maps', location: 'A' }));
    await grants(as(mover).update('lockers/l1', { location: 'B' }));
    await denies(as(mover).update('lockers/l1', { location: 'C', label: 'Lost' }));
    await denies(as(mover).update('lockers/l1', { label: REMOVE }));
    await denies(as(mover).set('lockers/l2', { location: 'B' }));
    await denies(as('max').update('lockers/l1', { location: 'D' }));
  });
  onFirestore('runs its client call', async () => {
    await seed({ 'lockers/l1': locker });
    await grants(call(mover, 'move', 'l1', 'B'));
  });
});

example('roles', ({ as, seed }, onFirestore, call) => {
  beforeEach(() =>
    seed({
      'users/ann': { name: 'Ann' },
      'users/dana': { name: 'Dana', role: 'admin' },
      'admins/lee': { note: 'Founder' },
      'tickets/t1': { user: 'ann', text: 'Help' },
    }),
  );
  for (const [how, user] of Object.entries({ claim: admin, field: 'dana', list: 'lee' })) {
    it(`an admin by ${how} does all`, async () => {
      expect(await as(user).list('tickets')).to.have.keys('t1');
      await grants(as(user).update('tickets/t1', { user: 'bob' }));
      await grants(as(user).remove('tickets/t1'));
      await grants(as(user).update('users/ann', { role: 'user' }));
      await grants(as(user).set('admins/ann', { note: 'New' }));
    });
  }
  it('a user reads and updates their own records, deletes none, and takes no role', async () => {
    await grants(as('ann').get('tickets/t1'));
    await grants(as('ann').update('tickets/t1', { text: 'Please' }));
    await denies(as('ann').remove('tickets/t1'));
    await denies(as('bob').get('tickets/t1'));
    await denies(as({ uid: 'bob', claims: { admin: 'true' } }).get('tickets/t1'));
    await denies(as('ann').update('users/ann', { role: 'admin' }));
    await denies(as('bob').set('users/bob', { name: 'Bob', role: 'admin' }));
    await denies(as('ann').set('admins/ann', { note: 'Me' }));
    await denies(as('dana').update('users/dana', { role: REMOVE }));
    await denies(as('lee').remove('admins/lee'));
    await denies(
      as('ann').batch({ set: 'admins/ann', to: { note: 'Me' } }, { remove: 'tickets/t1' }),
    );
  });
  onFirestore('runs its client call', () => grants(call('dana', 'promote', 'ann')));
});

example('write-once', ({ as }, onFirestore, call) => {
  it('a record is created once, and never changed or deleted', async () => {
    const ballot = 'polls/p1/ballots/ann';
    await grants(as('ann').set(ballot, { choice: 'yes' }));
    await denies(as('ann').set(ballot, { choice: 'no' }));
    await denies(as('ann').update(ballot, { choice: REMOVE }));
    await denies(as('ann').remove(ballot));
    await denies(as('ann').remove('polls/p1'));
    await denies(as('ann').set('polls/p1', { ballots: { ann: { choice: 'no' } } }));
  });
  it('a field is set once, and never changed or deleted', async () => {
    const device = { user: 'ann', name: 'Phone' };
    await grants(as('ann').set('devices/d1', device));
    await grants(as('ann').update('devices/d1', { serial: 'S1' }));
    await denies(as('ann').update('devices/d1', { serial: 'S2' }));
    await denies(as('ann').update('devices/d1', { serial: REMOVE }));
    await denies(as('ann').set('devices/d1', device));
    await denies(as('ann').remove('devices/d1'));
    await grants(as('ann').set('devices/d1', { ...device, name: 'Old phone', serial: 'S1' }));
  });
  onFirestore('runs its client call', () => grants(call('ann', 'vote', 'p1', 'ann', 'yes')));
});

example('append-only', ({ as, seed }, onFirestore, call) => {
  beforeEach(() => seed({ 'threads/t1': { author: 'ann', title: 'Hello' } }));
  it('any signed-in user adds a reply, and nobody changes or removes one', async () => {
    await grants(as('bob').update('threads/t1', { 'replies/r1': 'First' }));
    await grants(as('eve').update('threads/t1', { 'replies/r2': 'Second' }));
    await denies(as(null).update('threads/t1', { 'replies/r3': 'Third' }));
    await denies(as('bob').update('threads/t1', { 'replies/r3': 'Third', title: 'Mine' }));
    await denies(as('bob').set('threads/t2', { replies: { r1: 'First' } }));
    for (const user of ['ann', 'bob']) {
      await denies(as(user).update('threads/t1', { 'replies/r1': 'Edited' }));
      await denies(as(user).update('threads/t1', { 'replies/r1': REMOVE }));
      await denies(as(user).update('threads/t1', { replies: { r3: 'Only' } }));
      await denies(as(user).update('threads/t1', { replies: REMOVE }));
      await denies(as(user).set('threads/t1', { author: 'ann', title: 'Hello' }));
      await denies(as(user).remove('threads/t1'));
    }
  });
  onFirestore('runs its client call', () => grants(call('bob', 'reply', 't1', 'Hi')));
});

example('drop-box', ({ as }, onFirestore, call) => {
  it('anyone orders, and only the seller or an admin sees or updates the order', async () => {
    const order = { seller: 'sue', product: 'p1' };
    await grants(as(null).list('products'));
    await denies(as('bob').set('products/p1', { name: 'Fake' }));
    await denies(as(null).set('orders/o1', { ...order, status: 'sent' }));
    await grants(as(null).set('orders/o1', order));
    for (const user of [null, 'bob']) {
      await denies(as(user).get('orders/o1'));
      await denies(as(user).list('orders', { where: ['seller', 'sue'] }));
      await denies(as(user).set('orders/o1', { ...order, seller: 'bob' }));
      await denies(as(user).remove('orders/o1'));
    }
    expect(await as('sue').list('orders', { where: ['seller', 'sue'] })).to.have.keys('o1');
    await denies(as('sue').list('orders'));
    await grants(as('sue').update('orders/o1', { status: 'sent' }));
    await denies(as('sue').update('orders/o1', { product: 'p2' }));
    await grants(as(admin).list('orders'));
    await grants(as(admin).update('orders/o1', { status: 'new' }));
  });
  onFirestore('runs its client call', () => grants(call(null, 'order', 'sue', 'p1')));
});

example('delegation', ({ as, seed }, onFirestore, call) => {
  beforeEach(() => seed({ 'albums/a1': { owner: 'ann', title: 'Trip' } }));
  it('a member reads through their parent, and cannot name one', async () => {
    await denies(as('kid').set('family/kid', { parent: 'ann' }));
    await denies(as('kid').get('albums/a1'));
    await grants(as('ann').set('family/kid', { parent: 'ann' }));
    await grants(as('kid').get('albums/a1'));
    await grants(as('bob').set('family/eve', { parent: 'bob' }));
    await denies(as('eve').update('family/eve', { parent: 'ann' }));
    await denies(as('eve').get('albums/a1'));
  });
  it("a friend reads through the owner's list, and cannot join it", async () => {
    await grants(as('bob').set('circles/bob', { friends: { ann: true, bob: true } }));
    await denies(as('bob').set('circles/ann', { friends: { bob: true } }));
    await denies(as('bob').get('albums/a1'));
    await grants(as('ann').set('circles/ann', { friends: { bob: true } }));
    await grants(as('bob').get('albums/a1'));
    await denies(as('eve').update('circles/ann', { 'friends/eve': true }));
  });
  it('a guest has the role in their relation record, and cannot write it', async () => {
    const seat = 'album_guests/a1/guests/bob';
    await denies(as('bob').set(seat, { role: 'editor' }));
    await grants(as('ann').set(seat, { role: 'viewer' }));
    await grants(as('bob').get('albums/a1'));
    await denies(as('bob').update('albums/a1', { title: 'Mine' }));
    await denies(as('bob').update(seat, { role: 'editor' }));
    await grants(as('ann').update(seat, { role: 'editor' }));
    await grants(as('bob').update('albums/a1', { title: 'Ours' }));
    await denies(as('bob').update('albums/a1', { owner: 'bob' }));
    await grants(as('bob').remove(seat));
    await denies(as('bob').set(seat, { role: 'editor' }));
    await denies(as('bob').get('albums/a1'));
  });
  onFirestore('runs its client call', () => grants(call('ann', 'invite', 'a1', 'bob')));
});

example('shape', ({ as, database }, onFirestore, call) => {
  const event = {
    host: 'ann',
    title: 'Launch',
    kind: 'talk',
    scores: null,
    createdAt: NOW,
    updatedAt: NOW,
  };
  const past = database === 'realtime' ? 5 : new Date(5);
  const edit = (fields: object) => as('ann').update('events/e1', { updatedAt: NOW, ...fields });
  it('admits what the schema accepts', async () => {
    await grants(as('ann').set('events/e1', event));
    for (const fields of [
      { title: 'é'.repeat(20) },
      { title: '😀'.repeat(database === 'realtime' ? 10 : 20) },
      { seats: 500, code: 'AB-12', scores: [1, 2.5, 3] },
      { scores: [] },
      { place: { city: 'Oslo' } },
      { 'place/floor': -1 },
      { seats: REMOVE, code: REMOVE, place: REMOVE, scores: null },
    ]) {
      await grants(edit(fields));
    }
  });
  it('refuses what it does not, on create and on update', async () => {
    await as('ann').set('events/e1', { ...event, place: { city: 'Oslo', floor: 1 } });
    for (const fields of [
      ...['', 'é'.repeat(21), '😀'.repeat(21), 5].map((title) => ({ title })),
      ...[0, 501, 1.5, '3'].map((seats) => ({ seats })),
      ...['ab-1', 'AB-1x', 'xAB-1'].map((code) => ({ code })),
      ...[[1, 2, 3, 4], 'high', { a: 1 }].map((scores) => ({ scores })),
      ...[{ floor: 1 }, { city: 'Oslo', zip: 1 }, { city: 1 }, 'Oslo'].map((place) => ({ place })),
      { kind: 'gig' },
      { extra: 1 },
      { createdAt: past },
      { updatedAt: past },
    ]) {
      await denies(as('ann').set('events/e2', { ...event, ...fields }));
      await denies(edit(fields));
    }
    await denies(as('ann').set('events/e2', { host: 'ann', createdAt: NOW, updatedAt: NOW }));
    for (const name of ['title', 'place/city', 'createdAt']) await denies(edit({ [name]: REMOVE }));
    await as(ADMIN).update('events/e1', { createdAt: past, updatedAt: past });
    await denies(edit({ createdAt: NOW }));
    await denies(as('ann').update('events/e1', { title: 'Unstamped' }));
  });
  onFirestore('runs its client call', async () => {
    await as('ann').set('events/e1', event);
    await grants(call('ann', 'rename', 'e1', 'Party'));
  });
});

example('paired-writes', ({ as }, onFirestore, call) => {
  const setting = (theme: string, lastChange: string) => ({
    set: 'settings/ann',
    to: { theme, lastChange },
  });
  const change = (id: string) => ({ set: `changes/${id}`, to: { user: 'ann', reason: 'Taste' } });
  it('two records change in one write, or neither does', async () => {
    await denies(as('ann').batch(setting('dark', 'c1')));
    await denies(as('ann').batch(change('c1')));
    await denies(as('ann').batch(setting('dark', 'c1'), change('c2')));
    await grants(as('ann').batch(setting('dark', 'c1'), change('c1')));
    await denies(as('ann').update('settings/ann', { theme: 'light' }));
    await denies(as('ann').batch(setting('light', 'c1'), change('c1')));
    await denies(as('ann').batch(setting('light', 'c2'), change('c2'), change('c3')));
    await grants(as('ann').batch(setting('light', 'c2'), change('c2')));
    await denies(as('ann').batch(setting('dark', 'c1')));
  });
  onFirestore('runs its client call', () =>
    grants(call('ann', 'setTheme', 'ann', 'dark', 'Night')),
  );
});
