import { fileURLToPath } from 'node:url';
import { expect } from 'chai';
import { allOf, anyone, caller, claim, defineModel, field, firestore, members } from 'firebreak';
import { owner, signedIn, via, view, where } from 'firebreak';
import * as f from 'firebreak';
import { z } from 'zod';
import { planOf } from '../../scripts/plan/index.js';
import { firebreak } from '../suite/scratch-project.js';

async function plan(...words) {
  const run = firebreak(fileURLToPath(new URL('../app', import.meta.url)), ['plan', ...words]);
  expect(await run.status, run.stderr).to.equal(0);
  return run.stdout;
}

describe('firebreak plan', () => {
  it('prints the flow, the readers and the costs, as text, as JSON and as a diagram', async () => {
    const [text, json, diagram] = await Promise.all([plan(), plan('--json'), plan('--mermaid')]);
    expect(text).to.match(/realtime_people: realtime people\/\{uid\}.*email \(hash\)/);
    expect(text).to.match(/-> realtime_postViews +join author/);
    expect(text).to.match(
      /firestore +feeds\/\{uid\}\/entries\/\{postId\} +the user \{uid\}; may list/,
    );
    expect(text).to.match(
      /adds or changes entries +realtime_feeds +3 \+ 2×joined +entries \+ links/,
    );

    const { places, edges, costs, mermaid } = JSON.parse(json);
    const place = (name) => places.find((it) => it.name === name);
    expect(place('places')).to.deep.include({ kind: 'source', read: [], list: [] });
    expect(place('realtime_noteViews')).to.deep.include({
      read: ['the user in the field owner', 'any member in the field collaborators'],
      list: [],
    });
    const into = edges.filter(({ to }) => to === 'realtime_posts');
    expect(into.map(({ from, kind, field }) => [from, kind, field])).to.have.deep.members([
      ['realtime_likes', 'field', 'likeCount'],
      ['accounts', 'delete', 'user'],
      ['accounts', 'clear', 'memberIds'],
    ]);
    expect(costs).to.deep.include({
      ...{ source: 'places', change: 'write', declaration: 'livePlaces' },
      ...{ reads: { fixed: 2 }, writes: { entries: 1 } },
    });

    expect(diagram).to.equal(`${mermaid}\n`);
    const idOf = (name) => new RegExp(`(n\\d+)\\[\\(?"${name}<br>`).exec(mermaid)[1];
    expect(mermaid).to.include(`${idOf('places')} -->|"view"| ${idOf('livePlaces')}`);
    expect(mermaid.match(/\|".*"\|/g)).to.have.length(edges.length);
  });

  it('puts comparisons, negations and chained lookups into words', () => {
    const schema = z.object({
      org: z.string(),
      due: z.date(),
      team: z.record(z.string(), z.boolean()),
    });
    const orgs = firestore('orgs/{id}', { schema });
    const read = [
      where(f.token('org'), '==', f.param('id')),
      where('due', '>', f.ago({ hours: 2 })),
      where('org', 'not-in', ['a', 'b']),
      f.not(via(orgs, { id: field('org') }, via(orgs, { id: f.found('org') }))),
      f.membersByEmail('team'),
      f.rule({ firestore: 'true' }),
    ];
    const docs = firestore('docs/{id}', { schema, allow: { read } });
    expect(planOf(defineModel({ orgs, docs })).places[1].read).to.deep.equal([
      'any signed-in user if their claim org is {id}',
      'anyone if the field due is later than 2 hours ago',
      'anyone if the field org is none of "a", "b"',
      'any signed-in user if not (orgs/<field org> exists and orgs/<its field org> exists)',
      'a user with the claim email_verified = true if they are any member in the field team, by e-mail address',
      'anyone if a hand-written rule holds',
    ]);
  });

  it('puts lookups, limits and combined grants into words, which stay text in the diagram', () => {
    const teams = firestore('teams/{teamId}', {
      schema: z.object({ lead: z.string(), roles: z.record(z.string(), z.string()) }),
    });
    const staff = firestore('staff/{uid}', { schema: z.object({}) });
    const docs = firestore('docs/{docId}', {
      schema: z.object({ team: z.string(), state: z.string() }),
      allow: {
        read: via(teams, { teamId: field('team') }, [owner('lead'), members('roles', 'editor')]),
        list: allOf(signedIn(), where('state', '"]<b>')).limit(20),
      },
    });
    const end = view('counts/{docId}', {
      from: docs,
      value: () => 1,
      read: [allOf(claim('plan', 'pro'), via(staff, { uid: caller })), anyone()],
    });
    const { places, mermaid } = planOf(defineModel({ teams, staff, docs, end }));
    expect(places[2].read[0]).to.equal(
      'anyone if teams/<field team> exists and (they are the user in its field lead or they are any editor in its field roles)',
    );
    expect(places[2].list).to.deep.equal([
      'any signed-in user if the field state is "\\"]<b>" (20 at a time)',
    ]);
    expect(places[3].read).to.deep.equal([
      'a user with the claim plan = "pro" if staff/<their uid> exists',
      'anyone',
    ]);
    expect(mermaid).to.include('state is #34;#92;#34;#93;#60;b#62;#34;")]');
  });
});
