import { serveInspector, type InspectorServer } from '../../inspector/server.js';
import { loadModel } from '../project/index.js';
import { hasModel } from './build.js';
import type { Embedded } from './embedded.js';
import { demoProjectId, type Environment, type Settings } from './settings.js';

/** Fixed, so that an open tab finds the suite again, and unusual, so that no app server wants it. */
const USUAL_PORT = 4680;

/** Serves the inspector for the emulators that `env` names. */
export function startInspector(
  { project, google }: Pick<Settings, 'project' | 'google'>,
  env: Environment,
  embedded: Embedded | undefined,
  freePort: boolean,
): Promise<InspectorServer> {
  const projectId = demoProjectId(project);
  return serveInspector(
    {
      projectId,
      google: { realtime: Boolean(google.realtime), firestore: Boolean(google.firestore) },
      hosts: {
        realtime: env.FIREBASE_DATABASE_EMULATOR_HOST,
        firestore: env.FIRESTORE_EMULATOR_HOST,
        auth: env.FIREBASE_AUTH_EMULATOR_HOST,
      },
      namespace: embedded?.realtime?.namespace(`${projectId}-default-rtdb`),
      setTap: (tap) => embedded?.setTap(tap),
      async loadPlan() {
        if (!hasModel(project)) return { places: [], edges: [] };
        const { planOf } = await import('../plan/index.js');
        return planOf(await loadModel(project));
      },
    },
    freePort ? 0 : USUAL_PORT,
  );
}
