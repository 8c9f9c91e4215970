import { encodeKey } from 'firebreak/client';
import type { ReactNode } from 'react';
import { useList } from '../data/live.js';
import { rt } from '../data/paths.js';
import { newId, write } from '../data/writes.js';
import { Avatar } from '../ui/avatar.js';
import { Prompt } from '../ui/prompt.js';
import { go, link } from '../ui/route.js';
import { Split } from '../ui/split.js';
import { Empty, Loading } from '../ui/states.js';
import { OpenTeam } from './open-team.js';

export function TeamsPage({ uid, id }: { uid: string; id?: string }): ReactNode {
  const view = useList(rt.list('teams_per_user/{uid}/{teamId}', { uid }));
  const isListed = view.value?.some(([teamId]) => teamId === id);

  async function create(name: string): Promise<void> {
    const teamId = newId();
    const team = { owner: uid, name: name.trim(), members: { [encodeKey(uid)]: true as const } };
    await write(rt.one('teams/{teamId}', { teamId }), team);
    go('teams', teamId);
  }

  const list = (
    <>
      <Prompt label="Team name" button="Create" maxLength={80} onSubmit={create} />
      <Loading of={view} />
      <ul className="choices">
        {view.value?.map(([teamId, { name }]) => (
          <li key={teamId}>
            <a href={link('teams', teamId)} aria-current={teamId === id}>
              <Avatar name={name} />
              <strong className="grow">{name}</strong>
            </a>
          </li>
        ))}
      </ul>
      {view.value?.length === 0 && (
        <Empty title="No teams yet">Share a note with a team, and every member can read it.</Empty>
      )}
    </>
  );

  return (
    <Split page="teams" title="Teams" list={list} open={id !== undefined}>
      {id === undefined ? (
        <Empty title="No team is open">Choose one from the list, or create one.</Empty>
      ) : (
        <OpenTeam key={id} uid={uid} teamId={id} isListed={isListed} />
      )}
    </Split>
  );
}
