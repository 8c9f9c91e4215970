import { getAuth, onAuthStateChanged } from 'firebase/auth';
import { useSyncExternalStore, type ReactNode } from 'react';
import { AccountPage } from './account/account-page.js';
import { SignInPage } from './account/sign-in-page.js';
import { Violations } from './account/violations.js';
import { ChatPage } from './chat/chat-page.js';
import { useOnline, useValue } from './data/live.js';
import { rt } from './data/paths.js';
import { NotesPage } from './notes/notes-page.js';
import { SchedulePage } from './schedule/schedule-page.js';
import { TeamsPage } from './teams/teams-page.js';
import { TodosPage } from './todos/todos-page.js';
import { Avatar } from './ui/avatar.js';
import { Icon } from './ui/icon.js';
import { link, useRoute } from './ui/route.js';
import { Loading } from './ui/states.js';

const PAGES = [
  { name: 'todos', title: 'To-dos', Page: TodosPage },
  { name: 'notes', title: 'Notes', Page: NotesPage },
  { name: 'teams', title: 'Teams', Page: TeamsPage },
  { name: 'chat', title: 'Chat', Page: ChatPage },
  { name: 'schedule', title: 'Schedule', Page: SchedulePage },
] as const;

function watchUser(onChange: () => void): () => void {
  return onAuthStateChanged(getAuth(), onChange);
}

export function App(): ReactNode {
  const uid = useSyncExternalStore(watchUser, () => getAuth().currentUser?.uid);
  return uid === undefined ? <SignInPage /> : <Shell key={uid} uid={uid} />;
}

function Shell({ uid }: { uid: string }): ReactNode {
  const route = useRoute();
  const online = useOnline();
  const profile = useValue(rt.one('profiles/{uid}', { uid }));
  const chosen = PAGES.find(({ name }) => name === route.page) ?? PAGES[0];
  // A new user has no profile yet, and makes one first.
  const current = route.page === 'account' || !profile.value ? undefined : chosen;

  return (
    <>
      <header className="bar">
        <a className="brand" href={link('todos')}>
          <img src="/icon.svg" alt="" /> Firebreak
        </a>
        {profile.value && (
          <>
            <nav aria-label="Pages">
              {PAGES.map(({ name, title }) => (
                <a key={name} href={link(name)} aria-current={name === current?.name && 'page'}>
                  <Icon name={name} /> {title}
                </a>
              ))}
            </nav>
            <a className="me" href={link('account')} aria-current={!current && 'page'}>
              <span>{profile.value.name || 'Account'}</span> <Avatar name={profile.value.name} />
            </a>
          </>
        )}
      </header>
      <main className="stack">
        {profile.value && !online && (
          <p className="notice warning" role="status">
            You are offline. Keep this tab open, and your changes will be sent when you are back.
          </p>
        )}
        <Violations uid={uid} />
        <Loading of={profile} />
        {current && <current.Page uid={uid} id={route.id} />}
        {!current && profile.value !== undefined && (
          <AccountPage uid={uid} profile={profile.value} />
        )}
      </main>
    </>
  );
}
