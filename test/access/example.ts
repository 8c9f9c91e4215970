import { getFirestore } from 'firebase/firestore';
import { TESTED_DATABASES } from '../support/backends.js';
import type { User } from '../support/clients.js';
import { modelIn } from './models.js';
import { useStage, type Stage } from './stage.js';

/** Runs the named export of the example's client file, which is written for Firestore. */
type Call = (user: User, name: string, ...args: string[]) => Promise<unknown>;

/** Runs `tests` on a model of examples/, once on each database. */
export function example(
  name: string,
  tests: (stage: Stage, onFirestore: typeof it, call: Call) => void,
) {
  for (const database of TESTED_DATABASES) {
    describe(`the ${name} example on ${database}`, () => {
      const stage = useStage(database, () => modelIn(`examples/${name}.ts`, database));
      const call: Call = async (user, exported, ...args) => {
        const client = await import(`../../examples/${name}.client.js`);
        return client[exported](getFirestore(stage.as(user).app), ...args);
      };
      tests(stage, database === 'firestore' ? it : ((() => {}) as never), call);
    });
  }
}
