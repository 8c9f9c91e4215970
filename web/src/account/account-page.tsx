import { getAuth, signOut } from 'firebase/auth';
import { getDatabase, ref, update } from 'firebase/database';
import { encodeKey } from 'firebreak/client';
import { useState, type ReactNode } from 'react';
import { useValue } from '../data/live.js';
import { rt, type Profile } from '../data/paths.js';
import { holderOf } from '../data/usernames.js';
import { useAction } from '../ui/action.js';
import { go } from '../ui/route.js';
import { Failure, Pending } from '../ui/states.js';

/** The rules allow a new user name only if the same write reserves it. */
async function saveProfile(uid: string, name: string, username: string): Promise<void> {
  const holder = await holderOf(username);
  if (holder !== undefined && holder !== uid)
    throw new Error(`The user name “${username}” is taken.`);
  const profile = rt.one('profiles/{uid}', { uid });
  await update(ref(getDatabase()), {
    [`${profile}/name`]: name,
    [`${profile}/username`]: username,
    ...(holder === undefined && {
      [rt.claim('usernames/{name}', username)]: { uid: encodeKey(uid) },
    }),
  });
}

async function leave(): Promise<void> {
  await signOut(getAuth());
  go('todos');
}

export function AccountPage({ uid, profile }: { uid: string; profile: Profile | null }): ReactNode {
  const [name, setName] = useState(profile?.name ?? '');
  const [username, setUsername] = useState(profile?.username ?? '');
  const action = useAction();
  const seen = useValue(rt.one('public_profiles/{uid}', { uid })).value;
  const published = seen?.name === profile?.name && seen?.username === profile?.username;

  return (
    <div className="narrow stack">
      <h1>{profile ? 'Your account' : 'Welcome! What should we call you?'}</h1>
      <form className="card stack" onSubmit={action.submit(() => saveProfile(uid, name, username))}>
        <label>
          Name
          <input
            autoComplete="name"
            required
            maxLength={80}
            value={name}
            onChange={(event) => setName(event.target.value)}
          />
        </label>
        <label>
          User name
          <input
            autoCapitalize="none"
            required
            pattern="[A-Za-z0-9]{3,20}"
            value={username}
            onChange={(event) => setUsername(event.target.value)}
          />
          <small>
            3 to 20 letters or digits. Others use it to share notes and to chat with you.
          </small>
        </label>
        <Failure error={action.error} />
        {profile && (
          <p>
            {seen && published ? (
              <small role="status">
                Others see you as {seen.name} (@{seen.username}).
              </small>
            ) : (
              <Pending />
            )}
          </p>
        )}
        <div className="row spread">
          <button className="primary">{profile ? 'Save' : 'Continue'}</button>
          <button type="button" onClick={() => action.run(leave)}>
            Sign out
          </button>
        </div>
      </form>
    </div>
  );
}
