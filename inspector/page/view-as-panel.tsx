import type { ReactNode } from 'react';
import type { Access } from '../api.js';
import { DatabaseTag, Empty, Failure, Heading, JumpForm, PathLink, PathText } from './common.js';
import { UserPicker } from './common.js';
import { linkTo, type RouteParameters } from './route.js';
import { queryOf, useServerData } from './server-data.js';

function AccessRow({ access, as }: { access: Access; as: string }): ReactNode {
  const { place, readable, checked, partial } = access;
  return (
    <li className="access">
      <div>
        <div className="row wrap">
          <h3>{place.name}</h3>
          <DatabaseTag database={place.database} />
        </div>
        <span className="muted">
          <PathText path={place.path} />
        </span>
      </div>
      <ul>
        {readable.map((path) => (
          <li key={path}>
            <PathLink database={place.database} path={path} as={as} />
          </li>
        ))}
      </ul>
      <small>
        {checked === 0
          ? 'no records'
          : `${readable.length} of ${partial ? 'the first ' : ''}${checked}`}
      </small>
    </li>
  );
}

/** What the rules let one user read, for each place in the model. */
export function ViewAsPanel({ as = '' }: RouteParameters): ReactNode {
  const { data, error } = useServerData<Access[]>(`access?${queryOf({ as })}`);
  const linkFor = (uid: string | undefined): string => linkTo('view-as', { as: uid });
  const groups = {
    'Can read': data?.filter(({ readable }) => readable.length > 0) ?? [],
    'Can read none of the records checked':
      data?.filter(({ readable }) => readable.length === 0) ?? [],
  };
  return (
    <>
      <Heading title="View as" about="What the running rules let a user read.">
        <div className="row wrap">
          <UserPicker uid={as} onChange={(uid) => (location.hash = linkFor(uid))} />
          <JumpForm label="Any other uid" linkFor={linkFor} />
        </div>
      </Heading>
      <Failure message={error} />
      {data?.length === 0 && (
        <Empty title="No model to go by">
          You can still <a href={linkTo('data', { as })}>browse the data as this user</a>.
        </Empty>
      )}
      {Object.entries(groups).map(
        ([title, places]) =>
          places.length > 0 && (
            <section key={title} className="stack" aria-label={title}>
              <h2>{title}</h2>
              <ul className="card rows">
                {places.map((access, index) => (
                  <AccessRow key={index} access={access} as={as} />
                ))}
              </ul>
            </section>
          ),
      )}
    </>
  );
}
