import type { ReactNode } from 'react';
import { useList } from '../data/live.js';
import { rt } from '../data/paths.js';

interface Props {
  readonly uid: string;
  readonly teamId?: string;
  readonly onChange: (teamId: string | null) => void;
}

/** Chooses which of the user's teams can read a note. It is hidden while there is none to choose. */
export function TeamSelect({ uid, teamId = '', onChange }: Props): ReactNode {
  const teams = useList(rt.list('teams_per_user/{uid}/{teamId}', { uid })).value;
  if (!teams || (teams.length === 0 && !teamId)) return undefined;
  const hasLeft = teamId !== '' && !teams.some(([id]) => id === teamId);
  return (
    <div className="row">
      <span className="grow">A team can view it</span>
      <select
        aria-label="Team"
        value={teamId}
        onChange={(event) => onChange(event.target.value || null)}
      >
        <option value="">No team</option>
        {hasLeft && <option value={teamId}>A team that you have left</option>}
        {teams.map(([id, { name }]) => (
          <option key={id} value={id}>
            {name}
          </option>
        ))}
      </select>
    </div>
  );
}
