/** Stories that reach their readers through follows, teams and memberships. */
import { join, members, owner, self, via, field, view } from 'firebreak';
import type { realtime } from 'firebreak';
import { z } from 'zod';

export function sharing(source: typeof realtime, isRealtime: boolean) {
  const writer = owner('author');
  const stories = source('stories/{storyId}', {
    schema: z.object({ author: z.string(), title: z.string().trim(), team: z.string().optional() }),
    allow: { create: writer, update: writer, delete: writer },
  });
  const follows = source('follows/{author}/{uid}', {
    schema: isRealtime ? z.literal(true) : z.object({}),
    allow: { write: self('uid') },
  });
  const teams = source('teams/{id}', {
    schema: z.object({ name: z.string(), members: z.record(z.string(), z.boolean()).default({}) }),
  });
  const seats = source('seats/{id}', { schema: z.object({ team: z.string(), uid: z.string() }) });
  const titles = { from: stories, value: ({ title }: { title: string }) => ({ title }) };

  return {
    stories,
    follows,
    teams,
    seats,
    timeline: view('timeline/{uid}/{storyId}', {
      ...titles,
      through: { source: follows, on: { author: 'author' } },
      read: self('uid'),
    }),
    teamStories: view('team_stories/{uid}/{storyId}', {
      ...titles,
      through: {
        source: teams,
        on: { id: 'team' },
        keys: (team) => Object.keys(team.members).map((uid) => ({ uid })),
      },
      join: { team: join(teams, { by: 'team', value: (team) => team.name }) },
      read: self('uid'),
    }),
    storyViews: view('story_views/{storyId}', {
      ...titles,
      read: via(teams, { id: field('team') }, members('members')),
    }),
    seatStories: view('seat_stories/{uid}/{storyId}', {
      ...titles,
      through: { source: seats, on: { team: 'team' }, keys: ({ uid }) => ({ uid }) },
      read: self('uid'),
    }),
  };
}
