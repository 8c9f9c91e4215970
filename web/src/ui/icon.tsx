import type { ReactNode } from 'react';

const OUTLINES = {
  todos: 'M4 7l2 2 3-4M4 17l2 2 3-4M13 7h7M13 17h7',
  notes: 'M6 3h8l5 5v13H6zM14 3v5h5M9.5 13h6M9.5 17h4',
  teams: 'M9 5a3 3 0 100 6 3 3 0 000-6zM3 20a6 6 0 0112 0M16 5a3 3 0 010 6M18 15a6 6 0 013 5',
  chat: 'M4 5h16v11H10l-4 4v-4H4z',
  schedule: 'M4 6h16v14H4zM4 11h16M8 3v5M16 3v5',
  star: 'M12 3l2.8 5.8 6.2.9-4.5 4.4 1.1 6.3-5.6-3-5.6 3 1.1-6.3L3 9.7l6.2-.9z',
  close: 'M6 6l12 12M18 6L6 18',
  back: 'M15 5l-7 7 7 7',
};

export function Icon({ name }: { name: keyof typeof OUTLINES }): ReactNode {
  return (
    <svg className="icon" viewBox="0 0 24 24" aria-hidden="true">
      <path d={OUTLINES[name]} />
    </svg>
  );
}
