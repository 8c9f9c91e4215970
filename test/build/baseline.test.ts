import { rmSync } from 'node:fs';
import { expect } from 'chai';
import { auditGenerated } from '../../scripts/audit/generated.js';
import { describeBuild } from '../../scripts/build/report.js';
import { firestore } from '../audit/rules.js';
import { FRAGMENTS, RULES, scratchBuild } from './scratch-build.js';

const BASELINE = 'firebreak.baseline.json';
const ITEMS = `const items = source('items/{id}', { schema: z.object({ owner: z.string() }), allow: { create: f.owner('owner') } });`;

for (const database of ['firestore', 'realtime'] as const) {
  const isTree = database === 'realtime';
  const fragment = FRAGMENTS[database];
  /** The first of `lines` is line 4. */
  const fileOf = (...lines: string[]) =>
    isTree ? `{\n\n"rules": {\n${lines.join('\n')}\n}}` : firestore(lines.join('\n'));
  const open = (name: string, condition = 'true') =>
    isTree
      ? `"${name}": { "$id": { ".write": "${condition}" } },`
      : `match /${name}/{id} { allow write: if ${condition}; }`;

  describe(`findings in a build, on ${database}`, () => {
    const app = scratchBuild(database);
    beforeEach(() => app.model(`${ITEMS}\nexport const model = f.defineModel({ items });`));
    const leaks = ({ findings }) =>
      findings.filter((it) => it.id === 'open-write').map((it) => `${it.file}:${it.line}`);

    it('lets old leaks pass wherever they move, and stops at new and changed ones', async () => {
      app.write(fragment, fileOf(open('wall')));
      await app.build({ check: true });
      expect(app.read(BASELINE)).to.equal(undefined);
      const first = await app.build();
      expect(leaks(first)).to.eql([`${fragment}:4`]);
      expect(describeBuild(first, '')).to.match(
        /:4: open-write at \/wall\S* \(from before adoption/,
      );
      const baseline = app.read(BASELINE);

      const respelled = open('wall', ' ( true ) ').replace(/\bid\b/, 'key');
      app.write(fragment, fileOf('// moved', '', respelled).replaceAll('\n', '\r\n'));
      expect(leaks(await app.build())).to.eql([`${fragment}:6`]);
      expect(app.read(BASELINE)).to.equal(baseline);

      app.write(fragment, fileOf(open('wall'), open('board')));
      expect(await app.refusal())
        .to.include(`${fragment}:5:`)
        .and.not.include('/wall');
      // A checkout without the generated file is no second adoption.
      rmSync(app.at(RULES[database]));
      expect(await app.refusal()).to.include('open-write at /board');
      app.write(fragment, fileOf(open('wall', '1 == 1')));
      expect(await app.refusal()).to.include('open-write at /wall');
    });

    it('does not let a fixed leak come back', async () => {
      for (const condition of ['true', 'false']) {
        app.write(fragment, fileOf(open('wall', condition)));
        await app.build();
      }
      expect(JSON.parse(app.read(BASELINE))[database]).to.eql([]);
      app.write(fragment, fileOf(open('wall')));
      expect(await app.refusal()).to.include('open-write at /wall');
    });

    it('accepts a finding by a comment above its rule, which needs a reason', async () => {
      await app.build();
      app.write(fragment, fileOf('// firebreak-ignore open-write', open('wall')));
      expect(await app.refusal()).to.include('above line 5');
      app.write(fragment, fileOf('// firebreak-ignore open-write: a guest book', open('wall')));
      expect((await app.build()).findings).to.eql([]);

      const [report] = auditGenerated('generated', app.read(RULES[database]), {
        fragment: { name: fragment, text: app.read(fragment) },
        inModel: [],
      });
      expect(report.ignored.map(({ line, reason }) => [line, reason])).to.eql([
        [5, 'a guest book'],
      ]);
    });

    it("names the fragment's lines in a message too", async () => {
      app.write(
        fragment,
        isTree
          ? fileOf('"a": { ".read": true,', '"$u": { ".read": "auth.uid === $u" } }')
          : fileOf('match /a/{all=**} { allow read; }', 'match /a/{u} { allow read: if me(u); }'),
      );
      const { findings } = await app.build();
      const {
        line,
        related = [],
        message,
        fix,
      } = findings.find(({ id }) => id === 'shadowed-rule');
      const named = [...`${message} ${fix}`.matchAll(/line (\d+)/gi)].map(([, at]) => Number(at));
      expect(named).not.to.eql([]);
      expect([...new Set([line, ...related, ...named])]).to.have.members([4, 5]);
    });

    it("accepts a finding in the model's rules above that declaration alone", async () => {
      const wall = (name: string) =>
        `const ${name} = source('${name}/{id}', { schema: z.object({ text: z.string() }), allow: { update: f.anyone(), delete: f.anyone() } });`;
      const comment = '// firebreak-ignore open-write: a guest book\n/** The wall. */';
      app.write(fragment, fileOf(open('old')));
      app.model(
        `${comment}\n${wall('wall')}\n${wall('board')}\nexport const model = f.defineModel({ wall, board });`,
      );
      expect(await app.refusal())
        .to.include('above the declaration of /board')
        .and.not.include('/wall');
      expect(app.read(BASELINE)).to.equal(undefined);
      app.model(`${comment}\n${wall('wall')}\nexport const model = f.defineModel({ wall });`);
      expect(leaks(await app.build())).to.eql([`${fragment}:4`]);
    });

    it('refuses a damaged baseline', async () => {
      app.write(BASELINE, '{ "firestore": [1] }');
      expect(await app.refusal()).to.include('is damaged');
    });
  });
}
