/** Small parts that several panels use. */
import { createContext, Fragment, useContext, type ReactNode } from 'react';
import type { Database, Overview } from '../api.js';
import { linkTo } from './route.js';

export const DATABASE_TITLES = { realtime: 'Realtime Database', firestore: 'Firestore' } as const;

export const OverviewContext = createContext<Overview | undefined>(undefined);

/** The suite, its model and its users. No panel is shown before they have loaded. */
export function useOverview(): Overview {
  return useContext(OverviewContext) as Overview;
}

/** Returns a function that gives the e-mail address or name of a uid, if it has an account. */
export function useUserLabel(): (uid: string) => string | undefined {
  const { users } = useOverview();
  return (uid) => users.find((user) => user.uid === uid)?.label;
}

/** A count with its noun, as in "2 reads". */
export function counted(count: number, noun: string): string {
  return `${count.toLocaleString('en')} ${noun}${count === 1 ? '' : 's'}`;
}

/** Text in which each uid is shown as its user's name. A line may break after any slash. */
export function WithUserNames({ text }: { text: string }): ReactNode {
  const labelOf = useUserLabel();
  return text.split(/([/."])/).map((part, index) => {
    const name = labelOf(part)?.split('@')[0];
    return name && name !== part ? (
      <span key={index} className="uid" title={`The uid ${part}`}>
        {name}
      </span>
    ) : (
      <Fragment key={index}>
        {part}
        {part === '/' && <wbr />}
      </Fragment>
    );
  });
}

export function PathText({ path }: { path: string }): ReactNode {
  return (
    <code>
      <WithUserNames text={path || '/'} />
    </code>
  );
}

/** A path that opens in the data panel. */
export function PathLink(target: { database: Database; path: string; as?: string }): ReactNode {
  return (
    <a href={linkTo('data', target)}>
      <PathText path={target.path} />
    </a>
  );
}

export function DatabaseTag({ database }: { database: Database }): ReactNode {
  return <span className={`database ${database}`}>{DATABASE_TITLES[database]}</span>;
}

export function Time({ at }: { at: number }): ReactNode {
  const date = new Date(at);
  return <time dateTime={date.toISOString()}>{date.toLocaleTimeString('en-GB')}</time>;
}

/** A panel's title, with a line about it, and any controls at its side. */
export function Heading(props: { title: string; about: string; children?: ReactNode }): ReactNode {
  return (
    <div className="heading">
      <div>
        <h1>{props.title}</h1>
        <p className="muted">{props.about}</p>
      </div>
      {props.children}
    </div>
  );
}

export function Empty({ title, children }: { title: string; children?: ReactNode }): ReactNode {
  return (
    <div className="empty">
      <h2>{title}</h2>
      <p className="muted">{children}</p>
    </div>
  );
}

export function Failure({ message }: { message: string | undefined }): ReactNode {
  return (
    message && (
      <p className="notice failure" role="alert">
        {message}
      </p>
    )
  );
}

/** Says what a panel lacks for each database that is on Google's emulator. */
export function GoogleNotice({ missing }: { missing: string }): ReactNode {
  const { backends } = useOverview();
  return (['realtime', 'firestore'] as const)
    .filter((database) => backends[database] === 'google')
    .map((database) => (
      <p key={database} className="notice">
        {DATABASE_TITLES[database]} runs on Google’s emulator, which does not report {missing}. To
        see them here, start with <code>--backend embedded</code>.
      </p>
    ));
}

/** Chooses whose reads to show. The empty uid is a signed-out visitor, and undefined an admin. */
export function UserPicker(props: {
  uid: string | undefined;
  withAdmin?: boolean;
  onChange: (uid: string | undefined) => void;
}): ReactNode {
  const { uid, withAdmin, onChange } = props;
  const { users } = useOverview();
  const unlisted = uid && !users.some((user) => user.uid === uid) ? [{ uid, label: uid }] : [];
  const choices = [
    ...(withAdmin ? [{ uid: undefined, label: 'An admin' }] : []),
    { uid: '', label: 'A signed-out visitor' },
    ...unlisted,
    ...users,
  ];
  return (
    <label className="row">
      View as
      <select
        value={choices.findIndex((choice) => choice.uid === uid)}
        onChange={({ target }) => onChange(choices[Number(target.value)]?.uid)}
      >
        {choices.map(({ label }, index) => (
          <option key={index} value={index}>
            {label}
          </option>
        ))}
      </select>
    </label>
  );
}

/** A one-line form that opens the address which `linkFor` makes of its text. */
export function JumpForm(props: { label: string; linkFor: (text: string) => string }): ReactNode {
  const jump = (form: FormData): void => {
    location.hash = props.linkFor(String(form.get('text')).trim());
  };
  return (
    <form className="row" action={jump}>
      <input name="text" aria-label={props.label} placeholder={props.label} required />
      <button>Go</button>
    </form>
  );
}
