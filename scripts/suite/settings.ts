import { LOOPBACK } from '../../emulator/delivery/http.js';
import { codebaseOf, section, type Project } from '../project/project.js';
import { backendEnvironment, DATABASES, type GoogleEmulators } from './backend.js';
import { CLI_NAMES } from './google-emulators.js';
import type { SuitePorts } from './ports.js';

export type Environment = Readonly<Record<string, string>>;

/** Everything that is decided before a suite starts. */
export interface Settings {
  readonly project: Project;
  readonly google: GoogleEmulators;
  readonly ports: SuitePorts;
  /** The folder of the firebase-tools package. */
  readonly toolsDir: string;
  /** A loopback server that answers every request with 404. */
  readonly metadataHost: string;
}

/** A `demo-` id tells the CLI and the SDKs that no real project stands behind it. */
export function demoProjectId({ projectId }: Project): string {
  return projectId.startsWith('demo-') ? projectId : `demo-${projectId}`;
}

/** The instance that Google's emulator loads the rules into, so both back ends use it. */
function databaseUrl(project: Project): string {
  return `https://${demoProjectId(project)}-default-rtdb.firebaseio.com`;
}

/** The emulators that the Firebase CLI runs. Tasks and Eventarc come with Functions. */
export function cliEmulators({ project, google }: Settings): string[] {
  return [
    'functions',
    'auth',
    ...(project.config.hosting ? ['hosting'] : []),
    ...DATABASES.filter((database) => google[database]).map((database) => CLI_NAMES[database]),
  ];
}

/** The project's firebase.json on the suite's ports, and without the UI, which is a download. */
export function cliConfig({ project, ports }: Settings): object {
  const { config } = project;
  const { websocket, ...named } = ports;
  const declared = section(config, 'emulators');
  const emulators = Object.entries(named).map(([name, port]) => [
    name,
    {
      ...section(declared, name),
      host: LOOPBACK,
      port,
      ...(name === 'firestore' && { websocketPort: websocket }),
    },
  ]);
  return {
    ...config,
    functions: { source: 'functions', ...codebaseOf(project) },
    emulators: { ...declared, ...Object.fromEntries(emulators), ui: { enabled: false } },
  };
}

/** The variables that point the SDKs at the suite. */
export function emulatorEnvironment(settings: Settings): Environment {
  const { project, google, ports, metadataHost } = settings;
  const projectId = demoProjectId(project);
  const host = (name: keyof SuitePorts): string => `${LOOPBACK}:${ports[name]}`;
  return {
    GCLOUD_PROJECT: projectId,
    GOOGLE_CLOUD_PROJECT: projectId,
    FIREBASE_CONFIG: JSON.stringify({
      projectId,
      databaseURL: databaseUrl(project),
      storageBucket: `${projectId}.appspot.com`,
    }),
    FIREBASE_DATABASE_EMULATOR_HOST: host('database'),
    FIRESTORE_EMULATOR_HOST: host('firestore'),
    FIREBASE_AUTH_EMULATOR_HOST: host('auth'),
    FIREBASE_EMULATOR_HUB: host('hub'),
    CLOUD_TASKS_EMULATOR_HOST: host('tasks'),
    METADATA_SERVER_DETECTION: 'none',
    // Workers have K_SERVICE set, so the SDKs ask a metadata server despite the line above.
    GCE_METADATA_HOST: metadataHost,
    GCE_METADATA_IP: metadataHost,
    ...backendEnvironment(google),
    FIREBREAK_FUNCTIONS_HOST: host('functions'),
    ...(Boolean(project.config.hosting) && { FIREBREAK_HOSTING_HOST: host('hosting') }),
  };
}

/** The CLI's environment, which its function workers inherit. */
export function cliEnvironment(settings: Settings, scratchDir: string): NodeJS.ProcessEnv {
  // Credentials and proxies lead off this machine, and a version override starts a download.
  // `googleEnvironment` names the JARs that were chosen.
  const unwanted =
    /^(GOOGLE_APPLICATION_CREDENTIALS|FIREBASE_TOKEN|(https?|grpc)_proxy|\w+_EMULATOR_(VERSION|BINARY_PATH)|DEBUG)$/i;
  return {
    ...Object.fromEntries(Object.entries(process.env).filter(([name]) => !unwanted.test(name))),
    ...emulatorEnvironment(settings),
    DATABASE_URL: databaseUrl(settings.project),
    // Left alone, the CLI fetches a message of the day and asks npm for newer versions.
    CI: 'true',
    NO_UPDATE_NOTIFIER: '1',
    npm_config_offline: 'true',
    npm_config_update_notifier: 'false',
    // No login, no usage reports, and no hub file shared with another suite of this project id.
    XDG_CONFIG_HOME: scratchDir,
    TMPDIR: scratchDir,
    FIREBASE_FUNCTIONS_DISCOVERY_OUTPUT_PATH: scratchDir,
    FUNCTIONS_DISCOVERY_TIMEOUT: process.env.FUNCTIONS_DISCOVERY_TIMEOUT ?? '60',
  };
}
