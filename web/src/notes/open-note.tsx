import { encodeKey } from 'firebreak/client';
import type { ReactNode } from 'react';
import { useValue } from '../data/live.js';
import { rt } from '../data/paths.js';
import { change, write } from '../data/writes.js';
import type { Action } from '../ui/action.js';
import { go } from '../ui/route.js';
import { Empty, Loading } from '../ui/states.js';
import { Editor } from './editor.js';
import type { ListedNote } from './note-list.js';
import { Sharing } from './sharing.js';

interface Props {
  readonly uid: string;
  readonly noteId: string;
  /** The note's entry in the user's list. A note that is new or invalid has no entry. */
  readonly entry?: ListedNote;
  readonly isNew: boolean;
  readonly run: Action['run'];
}

/** Members read a note's view. Only its owner also reads the record, which names the members. */
export function OpenNote({ uid, noteId, entry, isNew, run }: Props): ReactNode {
  const path = rt.one('notes/{noteId}', { noteId });
  const isGuest = entry !== undefined && entry.role !== 'owner';
  const view = useValue(rt.one('note_views/{noteId}', { noteId }), entry?.role);
  const record = useValue(isGuest ? undefined : path);
  const content = view.value ?? record.value;

  if (!content) {
    if (!view.error && view.value !== null) return <Loading of={view} />;
    return (
      <Empty title="This note is not available">
        It was deleted, or it is no longer shared with you.
      </Empty>
    );
  }

  function close(question: string, work: () => Promise<void>): void {
    if (!confirm(question)) return;
    run(work);
    go('notes');
  }
  const remove = (): Promise<void> => write(path, null);
  const leave = (): Promise<void> => change(path, { [`collaborators/${encodeKey(uid)}`]: null });

  return (
    <>
      <Editor
        draftKey={`${uid}/${noteId}`}
        content={content}
        published={Boolean(view.value)}
        readOnly={entry?.role === 'viewer' || entry?.role === 'team'}
        autoFocus={isNew}
        onSave={(fields) => change(path, fields)}
      >
        {isGuest && entry.role !== 'team' && (
          <button type="button" onClick={() => close('Leave this note?', leave)}>
            Leave
          </button>
        )}
        {!isGuest && (
          <button type="button" onClick={() => close('Delete this note for everyone?', remove)}>
            Delete
          </button>
        )}
      </Editor>
      {record.value && <Sharing uid={uid} noteId={noteId} note={record.value} />}
    </>
  );
}
