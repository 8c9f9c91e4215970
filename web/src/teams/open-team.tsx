import { encodeKey } from 'firebreak/client';
import type { ReactNode } from 'react';
import { useValue } from '../data/live.js';
import { rt } from '../data/paths.js';
import { findOther } from '../data/usernames.js';
import { change } from '../data/writes.js';
import { useAction } from '../ui/action.js';
import { Icon } from '../ui/icon.js';
import { PersonRow } from '../ui/person-row.js';
import { Prompt } from '../ui/prompt.js';
import { go } from '../ui/route.js';
import { Empty, Failure, Loading } from '../ui/states.js';

interface Props {
  readonly uid: string;
  readonly teamId: string;
  /** Whether the team is in the user's list. When it appears there, a denied read is tried again. */
  readonly isListed?: boolean;
}

/** A team's members. Its owner adds and removes them, and every other member can leave. */
export function OpenTeam({ uid, teamId, isListed }: Props): ReactNode {
  const path = rt.one('teams/{teamId}', { teamId });
  const team = useValue(path, isListed);
  const action = useAction();
  if (team.error || team.value === null) {
    return <Empty title="This team is not available">Only its members can see it.</Empty>;
  }
  if (!team.value) return <Loading of={team} />;

  const isOwner = team.value.owner === uid;
  const setMember = (member: string, value: true | null): Promise<void> =>
    change(path, { [`members/${encodeKey(member)}`]: value });

  function leave(): void {
    if (!confirm('Leave this team?')) return;
    action.run(() => setMember(uid, null).then(() => go('teams')));
  }

  return (
    <>
      <h2>{team.value.name}</h2>
      <ul className="stack">
        {Object.keys(team.value.members ?? {}).map((member) => (
          <PersonRow key={member} uid={member}>
            {(name) =>
              isOwner &&
              member !== uid && (
                <button
                  className="quiet"
                  aria-label={`Remove ${name}`}
                  onClick={() => action.run(() => setMember(member, null))}
                >
                  <Icon name="close" />
                </button>
              )
            }
          </PersonRow>
        ))}
      </ul>
      <Failure error={action.error} />
      {isOwner ? (
        <Prompt
          label="User name"
          button="Add"
          maxLength={40}
          onSubmit={async (username) => setMember(await findOther(username, uid), true)}
        />
      ) : (
        <button onClick={leave}>Leave</button>
      )}
    </>
  );
}
