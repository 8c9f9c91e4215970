import { useState, type ReactNode } from 'react';
import { useAction } from '../ui/action.js';
import { Empty, Failure, Loading, Pending } from '../ui/states.js';
import { setFavourite, useFavourites, useTalks } from './schedule.js';
import { TalkRow } from './talk-row.js';

const DAY = new Intl.DateTimeFormat(undefined, { dateStyle: 'full', timeZone: 'UTC' });

export function SchedulePage({ uid }: { uid: string }): ReactNode {
  const schedule = useTalks();
  const starred = useFavourites(uid);
  const talks = schedule.value;
  const favourites = starred.value ?? [];
  const [onlyFavourites, setOnlyFavourites] = useState(false);
  const action = useAction();
  const shown = talks?.filter(({ id }) => !onlyFavourites || favourites.includes(id)) ?? [];

  return (
    <div className="narrow stack">
      <div className="row">
        <h1 className="grow">Schedule</h1>
        {action.busy && <Pending />}
        <label className="check">
          <input
            type="checkbox"
            checked={onlyFavourites}
            onChange={(event) => setOnlyFavourites(event.target.checked)}
          />
          Favourites only
        </label>
      </div>
      <Failure error={action.error ?? (talks && starred.error)} />
      <Loading of={schedule} />
      {talks?.length === 0 && (
        <Empty title="No talks yet">They appear once the conference feed has been sent.</Empty>
      )}
      {talks?.length !== 0 && talks && starred.value && shown.length === 0 && (
        <Empty title="No favourites yet">Star a talk to keep it here.</Empty>
      )}
      {[...new Set(shown.map(({ day }) => day))].map((day) => (
        <section key={day} className="stack">
          <h2 className="muted">{DAY.format(new Date(day))}</h2>
          <ul className="card flush rows">
            {shown
              .filter((talk) => talk.day === day)
              .map((talk) => (
                <TalkRow
                  key={talk.id}
                  talk={talk}
                  isFavourite={favourites.includes(talk.id)}
                  onToggle={() =>
                    action.run(() => setFavourite(uid, talk.id, !favourites.includes(talk.id)))
                  }
                />
              ))}
          </ul>
        </section>
      ))}
    </div>
  );
}
