import { after, allOf, before, caller, claim, defineModel, firestore } from 'firebreak';
import { owner, where } from 'firebreak';
import { z } from 'zod';

const mine = owner('author.uid');
const myDraft = allOf(mine, where('state', 'draft'));
const approver = claim('role', 'approver');

const expenses = firestore('expenses/{expenseId}', {
  schema: z.object({
    author: z.object({ uid: z.string(), name: z.string() }),
    cents: z.int().positive(),
    state: z.enum(['draft', 'sent', 'approved', 'rejected']),
  }),
  allow: {
    read: mine,
    list: allOf(approver, where('state', 'in', ['sent', 'approved', 'rejected'])),
    create: myDraft,
    update: [
      myDraft,
      allOf(mine, where(before('state'), '==', 'draft'), where(after('state'), '==', 'sent')),
      allOf(
        approver,
        where('author.uid', '!=', caller),
        where(before('state'), '==', 'sent'),
        where(after('state'), 'in', ['approved', 'rejected']),
      ).only('state'),
    ],
    delete: myDraft,
  },
});

export const model = defineModel({ expenses });
