import { initializeApp, type FirebaseOptions } from 'firebase/app';
import { browserLocalPersistence, browserSessionPersistence } from 'firebase/auth';
import { connectAuthEmulator, initializeAuth } from 'firebase/auth';
import { connectDatabaseEmulator, getDatabase } from 'firebase/database';
import { connectFirestoreEmulator, getFirestore } from 'firebase/firestore';

/** Firebase Hosting serves the project's settings at this address. */
async function hostedOptions(): Promise<FirebaseOptions> {
  const response = await fetch('/__/firebase/init.json');
  const options: FirebaseOptions = await response.json().catch(() => ({}));
  if (options.apiKey && !options.projectId?.startsWith('demo-')) return options;
  throw new Error(
    'This build needs Firebase Hosting, in a project that has a web app. To run it locally, use “npm start”.',
  );
}

function address(url: string): [host: string, port: number] {
  const { hostname, port } = new URL(url);
  return [hostname, Number(port)];
}

/** Sets up the default app, which `getAuth()`, `getDatabase()` and `getFirestore()` then use. */
export async function connect(): Promise<void> {
  const app = initializeApp(EMULATORS ? EMULATORS.options : await hostedOptions());
  // Under the emulators each tab has its own user. With no popup resolver, Auth loads no iframe.
  const persistence = EMULATORS ? browserSessionPersistence : browserLocalPersistence;
  const auth = initializeAuth(app, { persistence });
  if (EMULATORS) {
    connectAuthEmulator(auth, EMULATORS.auth, { disableWarnings: true });
    connectDatabaseEmulator(getDatabase(), ...address(EMULATORS.database));
    connectFirestoreEmulator(getFirestore(), ...address(EMULATORS.firestore));
  }
  await auth.authStateReady();
}
