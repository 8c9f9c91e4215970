/** Custom claims on the Auth emulator, with the real triggers, the client SDK and the real commands. */
import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { getAuth as adminAuth } from 'firebase-admin/auth';
import { deleteApp, initializeApp } from 'firebase/app';
import { connectAuthEmulator, getAuth, signInWithEmailAndPassword } from 'firebase/auth';
import { createFunctions } from 'firebreak';
import { refreshStaleToken } from 'firebreak/client';
import { firebreak } from '../suite/scratch-project.js';
import { allowed } from '../support/clients.js';
import { adminApp, onBothDatabases } from './app.js';
import { model } from './functions/src/model.js';

async function command(...words) {
  const run = firebreak(fileURLToPath(new URL('.', import.meta.url)), [...words, '--json']);
  expect(await run.status, run.stderr).to.be.oneOf([0, 1]);
  return JSON.parse(run.stdout);
}

onBothDatabases('custom claims', ({ database, path, as, admin, fresh, settled }) => {
  const name = `${database}Role`;
  const auth = () => adminAuth(adminApp());
  const claimsOf = async (uid) => (await auth().getUser(uid)).customClaims;
  const statusOf = (uid) => `claims_status/${uid}`;
  const grant = (uid, until = Date.now() + 86_400_000) =>
    settled(admin().set(path('grants', uid), { role: 'editor', until }));

  it('follow a role into the token of a signed-in client, until the role expires', async () => {
    const [uid] = fresh('editor');
    const account = { email: `${uid}@example.com`, password: 'password' };
    await settled(auth().createUser({ uid, ...account }));
    await auth().setCustomUserClaims(uid, { plan: 'pro' });
    const app = initializeApp({ apiKey: 'demo' }, uid);
    after(() => deleteApp(app));
    const url = `http://${process.env.FIREBASE_AUTH_EMULATOR_HOST}`;
    connectAuthEmulator(getAuth(app), url, { disableWarnings: true });
    const { user } = await signInWithEmailAndPassword(getAuth(app), account.email, 'password');
    const refresh = async () => refreshStaleToken(user, await as(uid).get(statusOf(uid)));

    await grant(uid, Date.now() - 1);
    expect([await refresh(), await refresh()]).to.eql([true, false]);
    expect((await user.getIdTokenResult()).claims).to.include({ plan: 'pro', [name]: 'editor' });
    const attempts = [
      as('stranger').get(statusOf(uid)),
      as(null).get(statusOf(uid)),
      as(uid).list('claims_status'),
      as(uid).set(statusOf(uid), { claims: '{}' }),
    ];
    expect(await Promise.all(attempts.map(allowed))).to.eql([false, false, false, false]);

    const { records } = await command('expire', `${database}_oldGrants`);
    expect(records.map((it) => it.path)).to.eql([path('grants', uid)]);
    await settled();
    expect([await claimsOf(uid), await refresh()]).to.eql([{ plan: 'pro' }, true]);
  });

  it('lose their expired record to the scheduled function', async () => {
    const [old, current] = fresh('old', 'current');
    await Promise.all([grant(old, Date.now() - 1), grant(current)]);
    await settled(createFunctions(model)[`${database}_oldGrants`].run({}));
    expect(await admin().list(path('grants')))
      .to.include.keys(current)
      .and.not.to.have.property(old);
  });

  it('wait for a user who does not exist yet, are repaired, and leave nothing after the user', async () => {
    const [uid] = fresh('invited');
    await grant(uid);
    expect(await admin().get(statusOf(uid))).to.equal(null);
    await settled(auth().createUser({ uid }));
    expect(await claimsOf(uid)).to.eql({ [name]: 'editor' });

    await auth().setCustomUserClaims(uid, { [name]: 'admin' });
    const { findings } = await command('verify', '--view', `${database}_role`, '--repair');
    expect(findings).to.eql([{ kind: 'stale', database, path: statusOf(uid), fields: [name] }]);
    expect(await claimsOf(uid)).to.eql({ [name]: 'editor' });

    await settled(auth().deleteUser(uid));
    expect(await admin().get(statusOf(uid))).to.equal(null);
  });
});
