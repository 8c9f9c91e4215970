import { allOf, caller, claim, defineModel, field, firestore, not, now, owner } from 'firebreak';
import { self, serverTime, via, where } from 'firebreak';
import { z } from 'zod';

const me = self('uid');
const moderator = claim('moderator');

const blocks = firestore('blocks/{uid}/users/{other}', {
  schema: z.object({ at: serverTime() }),
  allow: { list: me, create: me, delete: me },
});

const bans = firestore('bans/{uid}', {
  schema: z.object({ until: z.date() }),
  allow: { read: me, create: moderator, update: moderator, delete: moderator },
});

const banned = via(bans, { uid: caller }, where('until', '>', now));
const blocked = via(blocks, { uid: field('to'), other: caller });

const messages = firestore('messages/{messageId}', {
  schema: z.object({ from: z.string(), to: z.string(), text: z.string() }),
  allow: {
    list: where('to', '==', caller),
    create: allOf(owner('from'), not([banned, blocked])).manages('to'),
  },
});

export const model = defineModel({ blocks, bans, messages });
