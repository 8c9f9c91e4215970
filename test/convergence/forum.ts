/** A model with every kind of declaration, and what it should derive, worked out by hand. */
import { anyone, cascade, defineModel, derivedField, firestore, join, latest } from 'firebreak';
import { pii, realtime, self, total, unique, view } from 'firebreak';
import { z } from 'zod';
import { byId, escaped, inView, keysFor } from './ids.js';

/** `main` holds the notes and likes, `side` the users and folders, and `views` the entries. */
export interface Layout {
  main: 'realtime' | 'firestore';
  side: 'realtime' | 'firestore';
  views: 'realtime' | 'firestore';
}

export function forum(layout: Layout) {
  const [main, side] = [layout.main, layout.side].map((it) => ({ realtime, firestore })[it]);
  const shown = { read: anyone(), in: layout.views };
  const users = side('users/{uid}', {
    schema: z.object({
      name: z.string().trim(),
      handle: z.string().optional(),
      email: pii(z.string()),
    }),
  });
  const folders = side('folders/{folderId}', {
    schema: z.object({
      label: z.string(),
      keepers: z.array(z.string()).default([]),
      names: z.array(z.string()).optional(),
    }),
  });
  const notes = main('notes/{noteId}', {
    schema: z.object({
      owner: z.string(),
      title: z.string().trim(),
      members: z.record(z.string(), z.string()).default({}),
      folder: z.string().optional(),
      likes: z.int().optional(),
    }),
    owner: 'owner',
  });
  const likes = main('likes/{likeId}', {
    schema: z.object({ note: z.string(), weight: z.int(), at: z.number() }),
  });
  const audience = (note) => [note.owner, ...Object.keys(note.members)].map((uid) => ({ uid }));
  const byNote = { from: likes, keys: (like) => ({ noteId: like.note }) };
  const names = join(users, { by: 'keepers', value: (user) => user.name });

  const plain = {
    notes,
    titles: view('titles/{uid}/{noteId}', {
      ...shown,
      from: notes,
      keys: audience,
      value: (note, { uid }) => ({ title: note.title, role: note.members[uid] }),
      read: self('uid'),
    }),
  };
  const full = {
    ...plain,
    users,
    folders,
    likes,
    lists: view('lists/{uid}/{noteId}', {
      ...shown,
      from: notes,
      keys: audience,
      value: (note) => ({ owner: note.owner }),
      join: { ownerName: join(users, { by: 'owner', value: (user) => user.name }) },
    }),
    filed: view('filed/{noteId}', {
      ...shown,
      from: notes,
      value: (note) => ({ likes: note.likes }),
      join: {
        folder: join(folders, {
          by: 'folder',
          required: true,
          value: ({ label }) => (label === 'hidden' ? undefined : { label }),
          join: { names },
        }),
      },
    }),
    weights: total('weights/{noteId}', {
      ...shown,
      ...byNote,
      where: (like) => like.weight !== 0,
      sum: { weight: (like) => like.weight },
    }),
    spread: total('spread/{shard}', { ...shown, from: likes, shards: 2 }),
    recent: latest('recent/{noteId}', {
      ...shown,
      ...byNote,
      by: (like) => like.at,
      count: 2,
      value: (like) => like.at,
    }),
    likeCount: derivedField(notes, 'likes', byNote),
    keeperNames: derivedField(folders, 'names', names),
    handles: unique('handles/{handle}', { from: users, field: 'handle' }),
    dropLikes: cascade(notes, { delete: likes, by: 'note' }),
    unfile: cascade(folders, { clear: notes, by: 'folder' }),
  };
  return { plain: defineModel(plain), full: defineModel(full) };
}

/** From the records by key, each view's entries by their keys. It shares no code with the engine. */
export function naive({ users = {}, folders = {}, notes: all = {}, likes = {} }, layout) {
  const views = { titles: {}, lists: {}, filed: {}, weights: {}, recent: {}, handles: {} };
  const notes = Object.entries(all).filter(([, note]) => typeof note.title === 'string');
  const keyIn = (records, id, options?) =>
    id === undefined ? undefined : keysFor(id, options).find((key) => Object.hasOwn(records, key));
  const namesIn = (folder) =>
    Object.values(folder.keepers ?? []).flatMap((uid) => users[keyIn(users, uid)]?.name ?? []);
  const likesOf = (key) => Object.values(likes).filter((like) => keyIn(all, like.note) === key);
  const likesNaming = (id) => Object.values(likes).filter((like) => like.note === id);

  for (const [id, { owner, title, members, folder: folderId }] of notes) {
    const roles = byId(members);
    const ownerName = users[keyIn(users, owner, { isUser: true })]?.name;
    for (const uid of [owner, ...roles.keys()]) {
      const entry = `${escaped(uid)}/${inView(id, layout)}`;
      views.titles[entry] = { title, role: roles.get(uid) };
      views.lists[entry] = { owner, ownerName };
    }
    const folder = folders[keyIn(folders, folderId)];
    if (folder && folder.label !== 'hidden') {
      const names = namesIn(folder);
      views.filed[inView(id, layout)] = {
        likes: likesOf(id).length,
        folder: { label: folder.label, names },
      };
    }
  }
  for (const { note } of Object.values(likes)) {
    const weights = likesNaming(note).flatMap(({ weight }) => weight || []);
    const weight = weights.reduce((sum, it) => sum + it, 0);
    if (weights.length > 0) views.weights[escaped(note)] = { count: weights.length, weight };
    const times = likesNaming(note).map(({ at }) => at);
    views.recent[escaped(note)] = { items: times.sort((a, b) => b - a).slice(0, 2) };
  }
  for (const [uid, { handle }] of Object.entries(users)) {
    if (handle) views.handles[escaped(handle.toLowerCase())] = { uid };
  }
  return {
    views,
    violations: Object.keys(all).filter((id) => typeof all[id].title !== 'string'),
    likeCounts: Object.fromEntries(notes.map(([id]) => [id, likesOf(id).length])),
    keeperNames: Object.fromEntries(Object.entries(folders).map(([id, it]) => [id, namesIn(it)])),
  };
}
