import { setTimeout as sleep } from 'node:timers/promises';
import type { Control } from '../../emulator/delivery/control.js';
import { CONTROL_METHODS } from '../../emulator/delivery/control-server.js';
import { send } from '../../emulator/delivery/http.js';
import { allEmbedded } from './backends.js';

/** A client of the control server at `host`. */
export function controlAt(host: string | undefined): Control {
  const call = async (method: string, args: unknown[]) => {
    if (!host) throw new Error('This test needs the suite: use `npm test` or `firebreak exec`.');
    const given = args.filter((argument) => argument !== undefined);
    const { result, error } = JSON.parse((await send(`http://${host}/${method}`, given)).body);
    if (error) throw new Error(error);
    return result;
  };
  return Object.fromEntries(
    CONTROL_METHODS.map((method) => [method, (...args: unknown[]) => call(method, args)]),
  ) as unknown as Control;
}

/** The suite that this process runs inside. */
export const suite = controlAt(process.env.FIREBREAK_CONTROL_HOST);

/** A test that needs faults, holds or counts. On Google's emulators it is skipped by name. */
export function embeddedOnly(title: string, test: Mocha.AsyncFunc) {
  return allEmbedded ? it(title, test) : it.skip(`${title} (needs the embedded back end)`, test);
}

/** Repeats `assertion` until it passes and returns its result, or throws its last failure. */
export async function eventually<T>(assertion: () => T | Promise<T>, timeoutMs = 120_000) {
  const deadline = Date.now() + timeoutMs;
  for (;;) {
    try {
      return await assertion();
    } catch (error) {
      if (Date.now() > deadline) throw error;
      await sleep(25);
    }
  }
}
