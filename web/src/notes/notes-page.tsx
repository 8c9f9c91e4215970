import { useState, type ReactNode } from 'react';
import { rt } from '../data/paths.js';
import { newId, write } from '../data/writes.js';
import { useAction } from '../ui/action.js';
import { go, link } from '../ui/route.js';
import { Split } from '../ui/split.js';
import { Empty, Failure, Loading } from '../ui/states.js';
import { useNotes, type ListedNote } from './note-list.js';
import { OpenNote } from './open-note.js';

function describe({ role, ownerName = 'Someone' }: ListedNote): string {
  if (role === 'owner') return 'Yours';
  if (role === 'team') return `${ownerName} · shared with your team`;
  return `${ownerName} · you can ${role === 'editor' ? 'edit' : 'view'}`;
}

export function NotesPage({ uid, id }: { uid: string; id?: string }): ReactNode {
  const view = useNotes(uid);
  const [created, setCreated] = useState<string>();
  const action = useAction();
  const entry = view.value?.find(([noteId]) => noteId === id)?.[1];

  function create(): Promise<void> {
    const noteId = newId();
    const written = write(rt.one('notes/{noteId}', { noteId }), {
      owner: uid,
      title: '',
      body: '',
    });
    setCreated(noteId);
    go('notes', noteId);
    return written;
  }

  const list = (
    <>
      <button className="primary" onClick={() => action.run(create)}>
        New note
      </button>
      <Failure error={action.error} />
      <Loading of={view} />
      <ul className="choices">
        {view.value?.map(([noteId, note]) => (
          <li key={noteId}>
            <a href={link('notes', noteId)} aria-current={noteId === id}>
              <span className="grow">
                <strong>{note.title || 'Untitled'}</strong> <small>{describe(note)}</small>
              </span>
            </a>
          </li>
        ))}
      </ul>
      {view.value?.length === 0 && (
        <Empty title="No notes yet">Yours and those shared with you appear here.</Empty>
      )}
    </>
  );

  return (
    <Split page="notes" title="Notes" list={list} open={id !== undefined}>
      {id === undefined ? (
        <Empty title="No note is open">Choose one from the list, or start a new one.</Empty>
      ) : (
        view.value && (
          <OpenNote
            key={id}
            uid={uid}
            noteId={id}
            entry={entry}
            isNew={id === created}
            run={action.run}
          />
        )
      )}
    </Split>
  );
}
