import { restClient } from '../google/rest-client.js';
import { testNamedCases } from './google-cases.js';
import { PROJECT, useFirestore } from './harness.js';

describe("embedded Firestore: corners that Google's emulator settles", () => {
  const suite = useFirestore();
  testNamedCases(() => restClient(`127.0.0.1:${suite.server.port}`, PROJECT));
});
