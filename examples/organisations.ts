import { allOf, caller, claim, defineModel, field, firestore, found, now } from 'firebreak';
import { owner, param, self, token, via, where } from 'firebreak';
import { z } from 'zod';

const role = z.enum(['editor', 'viewer']);
const verified = claim('email_verified');

const orgs = firestore('orgs/{orgId}', {
  schema: z.object({ owner: z.string(), name: z.string() }),
  allow: { read: owner('owner'), create: owner('owner'), update: owner('owner') },
});

const orgOwner = via(orgs, { orgId: param('orgId') }, owner('owner'));

const invitations = firestore('org_invitations/{orgId}/emails/{email}', {
  schema: z.object({ role, expiresAt: z.date() }),
  allow: {
    read: allOf(verified, where(token('email'), '==', param('email'))),
    list: orgOwner,
    create: orgOwner,
    delete: orgOwner,
  },
});

const invited = via(
  invitations,
  { orgId: param('orgId'), email: token('email') },
  allOf(where('role', '==', field('role')), where('expiresAt', '>', now)),
);

const seats = firestore('org_seats/{orgId}/users/{uid}', {
  schema: z.object({ role }),
  allow: {
    // Users make their own seat, but only with the role that they were invited to.
    create: allOf(self('uid'), verified, invited).manages('role').manages(),
    delete: [orgOwner, self('uid')],
  },
});

const projects = firestore('projects/{projectId}', {
  schema: z.object({ org: z.string(), title: z.string() }),
  allow: {
    read: via(seats, { orgId: field('org'), uid: caller }),
    create: via(seats, { orgId: field('org'), uid: caller }, where('role', 'editor')),
  },
});

// From a task to its project, and from there to the caller's seat in the project's organisation.
const project = { projectId: param('projectId') };
const seat = { orgId: found('org'), uid: caller };

const tasks = firestore('project_tasks/{projectId}/tasks/{taskId}', {
  schema: z.object({ text: z.string() }),
  allow: {
    list: via(projects, project, via(seats, seat)),
    create: via(projects, project, via(seats, seat, where('role', 'editor'))),
  },
});

export const model = defineModel({ orgs, invitations, seats, projects, tasks });
