import react from '@vitejs/plugin-react';
import { defineConfig } from 'vite';
import { setting } from '../fixtures/suite.js';
import { SAMPLE_USERS } from '../fixtures/users.js';

function emulators(): typeof EMULATORS {
  return {
    options: { ...JSON.parse(setting('FIREBASE_CONFIG')), apiKey: 'emulator' },
    auth: `http://${setting('FIREBASE_AUTH_EMULATOR_HOST')}`,
    database: `http://${setting('FIREBASE_DATABASE_EMULATOR_HOST')}`,
    firestore: `http://${setting('FIRESTORE_EMULATOR_HOST')}`,
    users: Object.values(SAMPLE_USERS),
  };
}

export default defineConfig(({ command, isPreview }) => ({
  plugins: [react()],
  resolve: { tsconfigPaths: true },
  // Only the development server knows the emulators. No build does, whatever its mode.
  define: { EMULATORS: JSON.stringify(command === 'serve' && !isPreview ? emulators() : null) },
  server: { host: '127.0.0.1' },
  clearScreen: false,
  // React and three Firebase SDKs.
  build: { chunkSizeWarningLimit: 1300 },
}));
