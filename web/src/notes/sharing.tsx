import { encodeKey } from 'firebreak/client';
import { useState, type ReactNode } from 'react';
import { rt, type Note } from '../data/paths.js';
import { findOther } from '../data/usernames.js';
import { change } from '../data/writes.js';
import { useAction } from '../ui/action.js';
import { Icon } from '../ui/icon.js';
import { PersonRow } from '../ui/person-row.js';
import { Prompt } from '../ui/prompt.js';
import { Failure } from '../ui/states.js';
import { TeamSelect } from './team-select.js';

type Role = NonNullable<Note['collaborators']>[string];

function RoleSelect(props: {
  label: string;
  role: Role;
  onChange: (role: Role) => void;
}): ReactNode {
  return (
    <select
      aria-label={props.label}
      value={props.role}
      onChange={(event) => props.onChange(event.target.value as Role)}
    >
      <option value="editor">Can edit</option>
      <option value="viewer">Can view</option>
    </select>
  );
}

export function Sharing({
  uid,
  noteId,
  note,
}: {
  uid: string;
  noteId: string;
  note: Note;
}): ReactNode {
  const [newRole, setNewRole] = useState<Role>('editor');
  const action = useAction();
  const path = rt.one('notes/{noteId}', { noteId });
  const members = Object.entries(note.collaborators ?? {});

  function assign(member: string, role: Role | null): Promise<void> {
    return change(path, {
      [`collaborators/${encodeKey(member)}`]: role,
    });
  }

  return (
    <section className="sharing stack">
      <h2>Sharing</h2>
      {members.length === 0 && !note.team && <p className="muted">Only you can see this note.</p>}
      <ul className="stack">
        {members.map(([member, role]) => (
          <PersonRow key={member} uid={member}>
            {(name) => (
              <>
                <RoleSelect
                  label={`Role of ${name}`}
                  role={role}
                  onChange={(to) => action.run(() => assign(member, to))}
                />
                <button
                  className="quiet"
                  aria-label={`Stop sharing with ${name}`}
                  onClick={() => action.run(() => assign(member, null))}
                >
                  <Icon name="close" />
                </button>
              </>
            )}
          </PersonRow>
        ))}
      </ul>
      <TeamSelect
        uid={uid}
        teamId={note.team}
        onChange={(team) => action.run(() => change(path, { team }))}
      />
      <Failure error={action.error} />
      <Prompt
        label="User name"
        button="Share"
        maxLength={40}
        onSubmit={async (username) => assign(await findOther(username, uid), newRole)}
      >
        <RoleSelect label="Role" role={newRole} onChange={setNewRole} />
      </Prompt>
    </section>
  );
}
