import type { IncomingMessage, ServerResponse } from 'node:http';
import { z } from 'zod';
import type { Overview, Plan } from './api.js';
import { accessOf, listingOf } from './data/browse.js';
import { embeddedRealtimeData } from './data/embedded-realtime.js';
import { firestoreData } from './data/firestore.js';
import { googleRealtimeData } from './data/google-realtime.js';
import type { DataSource } from './data/source.js';
import { InspectorError, readAtMost, respond } from './http.js';
import { LiveUpdates } from './live-updates.js';
import { pageFile } from './page-files.js';
import type { InspectedSuite } from './suite.js';
import { Recorder } from './timeline/recorder.js';
import { listUsers, viewerOf } from './users.js';

const MAX_EDIT_BYTES = 2 * 1024 * 1024;
const editSchema = z.object({
  database: z.string(),
  path: z.string(),
  json: z.string(),
  version: z.string(),
});

/** Answers the page's requests. The server has already checked where they come from. */
export class Inspector {
  readonly #suite: InspectedSuite;
  readonly #sources = new Map<string, DataSource>();
  readonly #recorder: Recorder;
  readonly #live: LiveUpdates;
  /** The last plan that loaded. */
  #plan: Plan = { places: [], edges: [] };
  /** Settles with why the model did not load, if it did not. */
  #planLoad: Promise<string | undefined> | undefined;

  constructor(suite: InspectedSuite) {
    const { projectId, hosts, namespace, google } = suite;
    this.#suite = suite;
    if (namespace) this.#sources.set('realtime', embeddedRealtimeData(namespace));
    else if (hosts.realtime) {
      this.#sources.set('realtime', googleRealtimeData(hosts.realtime, projectId));
    }
    if (hosts.firestore) {
      this.#sources.set('firestore', firestoreData(hosts.firestore, projectId, !google.firestore));
    }
    this.#live = new LiveUpdates((watching) => suite.setTap(watching ? this.#recorder : undefined));
    this.#recorder = new Recorder({
      projectId,
      plan: () => this.#plan,
      onChange: () => this.#live.changed(),
    });
  }

  modelChanged(): void {
    this.#planLoad = undefined;
    this.#live.changed();
    // The recorder must learn of a new PII field even if no panel asks for the model.
    if (this.#live.watching) void this.#loadPlan();
  }

  async answer(request: IncomingMessage, response: ServerResponse): Promise<void> {
    const { pathname, searchParams } = new URL(request.url ?? '/', 'http://localhost');
    const route = `${request.method} ${pathname}`;
    const file = request.method === 'GET' && (await pageFile(pathname));
    if (file) return void respond(response, 200, file.type).end(file.text);

    const planProblem = await this.#loadPlan();
    if (route === 'GET /api/changes') return this.#live.add(response);
    const body =
      route === 'POST /api/data'
        ? await this.#edit(request)
        : await this.#read(route, Object.fromEntries(searchParams), planProblem);
    respond(response, 200, 'application/json').end(JSON.stringify(body));
  }

  async #read(
    route: string,
    { database = '', path = '', after, as, id }: Partial<Record<string, string>>,
    planProblem: string | undefined,
  ): Promise<unknown> {
    switch (route) {
      case 'GET /api/overview':
        return this.#overview(planProblem);
      case 'GET /api/data': {
        const viewer = as === undefined ? undefined : await viewerOf(this.#suite, as);
        return listingOf(this.#source(database), segmentsOf(path), after, viewer);
      }
      case 'GET /api/access':
        return accessOf(this.#sources, this.#plan, await viewerOf(this.#suite, as ?? ''));
      case 'GET /api/writes':
        return this.#recorder.writes();
      case 'GET /api/write':
        return this.#recorder.write(Number(id)) ?? null;
      case 'GET /api/denials':
        return this.#recorder.denials();
      default:
        throw new InspectorError('The inspector has no such address.', 404);
    }
  }

  async #overview(planProblem: string | undefined): Promise<Overview> {
    const { projectId, google } = this.#suite;
    const backends = (['realtime', 'firestore'] as const)
      .filter((database) => this.#sources.has(database))
      .map((database) => [database, google[database] ? 'google' : 'embedded'] as const);
    return {
      projectId,
      backends: Object.fromEntries(backends),
      plan: this.#plan,
      planProblem,
      users: await listUsers(this.#suite),
    };
  }

  async #edit(request: IncomingMessage): Promise<object> {
    // A form on another site cannot send this type.
    if (request.headers['content-type'] !== 'application/json') {
      throw new InspectorError('Send the edit as application/json.', 415);
    }
    const body = await readAtMost(request.iterator({ destroyOnReturn: false }), MAX_EDIT_BYTES);
    request.resume();
    if (body === undefined) throw new InspectorError('An edit can be at most 2 MiB.', 413);
    const edit = editSchema.safeParse(parseJson(body)).data;
    if (!edit) throw new InspectorError('An edit needs a database, a path, json and a version.');
    try {
      const source = this.#source(edit.database);
      const [path, value] = [segmentsOf(edit.path), parseJson(edit.json)];
      if (path.length === 0) throw new InspectorError('The root of a database cannot be edited.');
      await this.#recorder.edit(() => source.write(path, value, edit.version));
    } catch (error) {
      // A typing mistake is an answer for the editor to show, not a failed request.
      if (error instanceof InspectorError) return { error: error.message };
      throw error;
    }
    this.#live.changed();
    return {};
  }

  #source(database: string): DataSource {
    const source = this.#sources.get(database);
    if (source) return source;
    throw new InspectorError('The suite does not run that database.');
  }

  #loadPlan(): Promise<string | undefined> {
    return (this.#planLoad ??= this.#suite.loadPlan().then(
      ({ places, edges }) => void (this.#plan = { places, edges }),
      (error: Error) => error.message,
    ));
  }
}

function segmentsOf(path: string): string[] {
  const segments = path.split('/').filter(Boolean);
  // A URL would resolve these, and so lead out of the database.
  if (!segments.some((segment) => segment === '.' || segment === '..')) return segments;
  throw new InspectorError('A path cannot have "." or ".." as a segment.');
}

function parseJson(text: string): unknown {
  try {
    return JSON.parse(text, (_key, value: unknown) => {
      if (typeof value !== 'number' || Number.isFinite(value)) return value;
      throw new Error('a number is too large');
    });
  } catch (error) {
    throw new InspectorError(`That is not valid JSON: ${(error as Error).message}`);
  }
}
