import type { CloudEvent, Service, Trigger } from '../contract.js';
import { send } from './http.js';
import type { Manifest } from './manifest.js';

export interface LoadedTrigger extends Trigger {
  readonly retry: boolean;
  readonly timeoutSeconds: number;
}

/** `unreached` means that the handler never ran, because its worker had just died. */
export type Outcome =
  { readonly kind: 'done' } | { readonly kind: 'failed' | 'unreached'; readonly reason: string };

type FirstGenTrigger = Pick<LoadedTrigger, 'id' | 'service'>;

interface Definition {
  readonly id: string;
  /** Unlike the function's name, this does not start with the codebase's `prefix`. */
  readonly entryPoint: string;
  readonly platform: string;
  readonly timeoutSeconds: number;
  readonly eventTrigger?: {
    readonly eventType: string;
    readonly eventFilters?: Readonly<Record<string, string>>;
    readonly eventFilterPathPatterns?: Readonly<Record<string, string>>;
  };
}

/** The emulator never answers when a worker fails to start, so a delivery needs its own timeout. */
const WORKER_START_SECONDS = 30;

/** A client of Google's Functions emulator. */
export class FunctionsEmulator {
  readonly #origin: string;
  readonly #triggersUrl: string;
  /** Goes up each time background triggers are disabled and enabled again through the hub. */
  #generation = 0;

  constructor(host: string, projectId: string) {
    this.#origin = `http://${host}`;
    this.#triggersUrl = `${this.#origin}/functions/projects/${projectId}/triggers`;
  }

  /**
   * Lists the database triggers, and apart from them the 1st gen ones, which get no events. The emulator
   * omits `retry` and goes on listing deleted functions, so the manifest decides both.
   */
  async triggers(
    manifest: Manifest,
  ): Promise<{ loaded: LoadedTrigger[]; firstGen: FirstGenTrigger[] }> {
    const { backends } = JSON.parse((await send(`${this.#origin}/backends`)).body) as {
      backends: { functionTriggers: Definition[] }[];
    };
    const newest = new Map(backends[0]?.functionTriggers.map((each) => [each.id, each]));
    const loaded: LoadedTrigger[] = [];
    const firstGen: FirstGenTrigger[] = [];
    for (const { id, entryPoint, platform, timeoutSeconds, eventTrigger } of newest.values()) {
      const declared = manifest.endpoints[entryPoint.replaceAll('.', '-')]?.eventTrigger;
      const service = eventTrigger && serviceOf(eventTrigger.eventType);
      if (!declared || !service) continue;
      if (platform === 'gcfv1') {
        firstGen.push({ id, service });
        continue;
      }
      const filters = { ...eventTrigger.eventFilters, ...eventTrigger.eventFilterPathPatterns };
      loaded.push({
        id,
        service,
        eventType: eventTrigger.eventType,
        pattern: (filters.ref ?? filters.document ?? '').replace(/^\//, ''),
        database: filters.instance ?? filters.database ?? '*',
        retry: Boolean(declared.retry),
        timeoutSeconds,
      });
    }
    return { loaded, firstGen };
  }

  /** Runs the function once and answers when it ends. Never rejects. */
  async invoke(trigger: LoadedTrigger, event: CloudEvent): Promise<Outcome> {
    const generation = this.#generation;
    try {
      const { status, body } = await send(
        `${this.#triggersUrl}/${trigger.id}-${generation}`,
        event,
        (trigger.timeoutSeconds + WORKER_START_SECONDS) * 1000,
      );
      if (status === 204 || status === 404) {
        await this.#learnGeneration();
        if (this.#generation !== generation) return await this.invoke(trigger, event);
      }
      if (status < 300) return { kind: 'done' };
      // The body may quote a stored value, so it stays out of the reason.
      return /^\{.*"syscall":"connect"/.test(body)
        ? { kind: 'unreached', reason: 'its worker was not running' }
        : { kind: 'failed', reason: `HTTP ${status}` };
    } catch (error) {
      return { kind: 'failed', reason: (error as Error).message };
    }
  }

  /** The answer for an unknown function lists every known one, with its generation. */
  async #learnGeneration(): Promise<void> {
    const { body } = await send(`${this.#triggersUrl}/none`, {});
    for (const [, generation] of body.matchAll(/-(\d+)(?=,|$)/g)) {
      this.#generation = Math.max(this.#generation, Number(generation));
    }
  }
}

function serviceOf(eventType: string): Service | undefined {
  if (eventType.includes('firebase.database')) return 'database';
  return eventType.includes('cloud.firestore') ? 'firestore' : undefined;
}
