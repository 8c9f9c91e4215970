import { readFileSync } from 'node:fs';
import { expect } from 'chai';
import { modelIn, STARTER } from '../access/models.js';
import { DATABASES } from '../support/clients.js';
import { describeAsk } from './ask.js';
import { dropsOf, type Drop } from './clauses.js';
import { judgeOf } from './judges.js';
import { reading } from './reading.js';
import { Walk } from './walk.js';

const FILES = { realtime: 'database.rules.json', firestore: 'firestore.rules' };

/** The clauses that no request can miss, by the reason why. The compiler keeps each part whole. */
const REDUNDANT = {
  'owner() or members() compares the field, so the schema adds nothing': [
    /^\/(items|notes|messages)\/\S+ .validate: .*[cC]hild\('(user|owner|author)'\)\)*$/,
    /^\/(items|notes)\/\S+ .validate: (newData.hasChildren|data.exists)\(\)$/,
    /^\/(items|notes|messages|teams)\/\S+\/(user|owner|author) .validate: newData.isString\(\)$/,
    /^\/(chats|teams)\/\S+ .validate: newData.hasChildren\(\)($| && \(data.exists)/,
  ],
  'the rule is there to keep a named child from the wildcard beside it': [
    /^\/usernames\/\$name\/uid .validate: true$/,
  ],
  'these records have no priority, which test/access/source-options.test.ts tries': [
    /^\/(profiles|notes|teams)\/\S+ .write: newData.getPriority\(\) === data.getPriority\(\)$/,
  ],
  'the rule for the whole record admits these writes too, unless the record has a priority': [
    /^\/profiles\/\$uid\/\w+ .write: auth !== null && /,
    /^\/profiles\/\$uid\/\w+ .write: (\$uid === \('\/' \+ auth.uid\)|.* === 'admin')$/,
  ],
  'no team has the empty id, and a signed-out caller is in no team': [
    /^\/note_views\/\S+ .read: (\S+child\('team'\).val\(\) !== ''|auth !== null)$/,
  ],
  "the server's time is a number": [
    /^\/messages\/\S+ .validate: newData.(hasChild\('sentAt'\)|isNumber\(\))$/,
  ],
  'whoever may write one field could create the record, or cannot complete it': [
    /^\/profiles\/\$uid\/\w+ .write: data.parent\(\).exists\(\)$/,
    /^\/profiles\/\$uid .write: data.exists\(\)$/,
    /^\/profiles\/\$uid .validate: newData.hasChildren\(\)$/,
  ],
  "an editor's own seat keeps the note from vanishing": [
    /^\/notes\/\$noteId\/(title|body) .write: newData.parent\(\).exists\(\)$/,
  ],
  "the username's schema, its record and its claim check each other": [
    /^\/profiles\/\$uid .validate: (!data.hasChild\('username'\)|\S+matches\(\/\^\[ -~\]\+\$\/\))$/,
    /^\/profiles\/\$uid\/username .validate: newData.isString\(\)$/,
    /^\/usernames\/\$name .write: (!data.exists\(\)|\S+ !== ''|\S+contains\('\/'\))$/,
  ],
};

describe("each clause of the starter's rules", () => {
  for (const database of DATABASES) {
    it(`is missed by some request on ${database}, or is known to be redundant`, function () {
      const model = modelIn(STARTER);
      const text = readFileSync(new URL(`../../${FILES[database]}`, import.meta.url), 'utf8');
      const [walk, judge] = [new Walk(model, database), judgeOf(database, text)];
      const cases = [...walk.operations(), ...walk.edges()].map((ask) => ({ ask, ...judge(ask) }));
      const wrong = cases.find(({ ask, allowed }) => allowed !== reading(model, database, ask));
      expect(wrong && describeAsk(wrong.ask), 'rules and model disagree').to.equal(undefined);

      const effectOf = ({ name, line, text: lacking }: Drop) => {
        const judgeWithout = judgeOf(database, lacking);
        let errs = false;
        for (const { ask, allowed, erred, lines } of cases) {
          if (line !== undefined && !lines?.includes(line)) continue;
          const verdict = judgeWithout(ask);
          if (verdict.allowed !== allowed) return 'change a verdict';
          errs ||= !erred && verdict.erred === true;
        }
        if (errs) return 'make a rule raise an error';
        const known = Object.values(REDUNDANT).some((all) => all.some((it) => it.test(name)));
        return known ? 'are redundant' : name;
      };
      // The walk's ids need no escaping. spelling-clauses.test.ts covers the clauses for other ids.
      const drops = dropsOf(database, text).filter(({ forSpelling }) => !forSpelling);
      const effects = drops.map(effectOf);
      const kinds = ['change a verdict', 'make a rule raise an error', 'are redundant'];
      expect(effects).to.include(kinds[0]);
      expect(
        effects.filter((it) => !kinds.includes(it)),
        'not missed by any request',
      ).to.eql([]);
      const counts = kinds.map((kind) => `${effects.filter((it) => it === kind).length} ${kind}`);
      (this.test as Mocha.Test).title +=
        ` (${cases.length} requests; of ${effects.length} drops, ${counts.join(', ')})`;
    });
  }
});
