/** A project on disk whose model is the club's, its databases, and the real command to run on them. */
import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { fileURLToPath } from 'node:url';
import { ledgerPattern, violationsPattern } from '../../functions/toolkit/model/layout.js';
import { firebreak, scratchProject } from '../suite/scratch-project.js';
import { at } from '../support/clients.js';
import { startDatabase } from '../support/database-server.js';
import { DATABASES, HASH_KEY, startDatabases } from './databases.js';
import { clubModel, type Edition } from './fixtures/club.js';

const CLUB = fileURLToPath(new URL('fixtures/club.ts', import.meta.url));
const LEDGERS = { pages: 'links', stars: 'marks', best: 'ranks' } as const;

export type Stage = Awaited<ReturnType<typeof openStage>>;

export async function openStage() {
  const databases = await startDatabases((options) => startDatabase('firestore', options));
  const project = scratchProject();
  const model = clubModel();
  const folder = join(project.root, '.firebreak', 'checkpoints');
  const deploy = (edition: Edition) =>
    project.write(
      'functions/src/model.ts',
      `import { clubModel } from ${JSON.stringify(CLUB)};
       export const model = clubModel(${JSON.stringify(edition)});`,
    );
  deploy({});
  databases.loadRules(model);

  const start = (words: string, env = {}) =>
    firebreak(project.root, words.split(' '), {
      ...databases.env,
      FIREBREAK_HASH_KEY: HASH_KEY,
      ...env,
    });
  const checkpoints = () =>
    (existsSync(folder) ? readdirSync(folder) : [])
      .filter((name) => name.endsWith('.json'))
      .map((name) => readFileSync(join(folder, name), 'utf8'));

  return {
    ...databases,
    project,
    deploy,
    start,
    checkpoints,
    path: (database, name, ...ids) => at(model.declarations[`${database}_${name}`], ...ids),
    /** Stores records in both databases, and runs the triggers of the first edition. */
    async seed(records) {
      await Promise.all(DATABASES.map((database) => databases.write(model, database, records)));
    },
    /** Runs the command to its end. `operations` is left with what it did. */
    async run(words: string, env = {}) {
      databases.operations.length = 0;
      const run = start(words, env);
      const status = await run.status;
      const { stdout, stderr } = run;
      const audit = stderr.split('\n').flatMap((it) => (it[0] === '{' ? [JSON.parse(it)] : []));
      return { status, stdout, stderr, audit, json: stdout[0] === '{' && JSON.parse(stdout) };
    },
    /** Kills the command at the first operation for which `now` holds. Google's emulator reports none. */
    async kill(words: string, now: (operation) => boolean) {
      const run = start(words);
      databases.listeners.push((operation) => now(operation) && run.child.kill('SIGKILL'));
      const status = await run.status;
      databases.listeners.pop();
      if (status !== null) throw new Error(`It ended before it was killed.\n${run.stderr}`);
      return run;
    },
    /** Kills the command once it has saved a checkpoint that holds `text`. */
    async killAtCheckpoint(words: string, text: string) {
      const run = start(words);
      const timer = setInterval(
        () => checkpoints()[0]?.includes(text) && run.child.kill('SIGKILL'),
        5,
      );
      const status = await run.status.finally(() => clearInterval(timer));
      if (status !== null) throw new Error(`It ended before it was killed.\n${run.stderr}`);
    },
    /** All that one database holds, by path. */
    async contents(database) {
      const patterns = Object.entries(model.declarations)
        .filter(([name, it]) => name.startsWith(database) && 'pattern' in it)
        .flatMap(([name, it]) => {
          const ledger = LEDGERS[name.split('_')[1]];
          return ledger ? [it.pattern, ledgerPattern(it, ledger)] : [it.pattern];
        });
      const scans = [...patterns, violationsPattern(database)].map((pattern) =>
        databases.stores[database].scan({ pattern, limit: 100_000 }),
      );
      return Object.fromEntries((await Promise.all(scans)).flat().map((it) => [it.path, it.value]));
    },
    async close() {
      project.remove();
      await databases.close();
    },
  };
}

/** Gives each test of the enclosing `describe` a new stage. */
export function staged(): Stage {
  const stage = {} as Stage;
  beforeEach(async () => void Object.assign(stage, await openStage()));
  afterEach(() => stage.close());
  return stage;
}

export function onBoth<Result>(each: (database) => Result): Promise<Awaited<Result>[]> {
  return Promise.all(DATABASES.map(each));
}

/** Records by path, made from their numbers. */
export function many(count: number, record: (id: string, n: number) => [string, unknown]) {
  return Object.fromEntries(
    Array.from({ length: count }, (_, n) => record(String(n).padStart(3, '0'), n)),
  );
}

export const CLUB_RECORDS = {
  'people/ann': { name: 'Ann Secret', handle: 'ann' },
  'people/bob': { name: 'Bob Secret', handle: 'bob' },
  'notes/n1': { owner: 'ann', title: 'Secret one', members: { bob: true } },
  'notes/n2': { owner: 'bob', title: 'Secret two', members: { ann: true } },
  'likes/l1': { user: 'bob', note: 'n1', stars: 3 },
  'likes/l2': { user: 'ann', note: 'n1', stars: 4 },
  'likes/l3': { user: 'ann', note: 'n2', stars: 5 },
};
