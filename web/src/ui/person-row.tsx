import type { ReactNode } from 'react';
import { useValue } from '../data/live.js';
import { rt } from '../data/paths.js';
import { Avatar } from './avatar.js';

interface Props {
  readonly uid: string;
  /** The controls at the end of the row, given the person's name. */
  readonly children: (name: string) => ReactNode;
}

/** A list item that shows a user's public profile. */
export function PersonRow({ uid, children }: Props): ReactNode {
  const profile = useValue(rt.one('public_profiles/{uid}', { uid })).value;
  const name = profile?.name ?? 'Someone';
  return (
    <li className="row">
      <Avatar name={name} />
      <span className="grow">
        {name} {profile && <small>@{profile.username}</small>}
      </span>
      {children(name)}
    </li>
  );
}
