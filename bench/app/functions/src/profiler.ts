/** The suite kills its workers outright, so `--cpu-prof` would save nothing. */
import { existsSync, rmSync, writeFileSync } from 'node:fs';
import { Session } from 'node:inspector';
import { join } from 'node:path';

export const PROFILE_VARIABLE = 'BENCH_PROFILE';
/** The file whose appearance makes each worker save its profile. */
export const STOP_FILE = 'stop';
/** The suffix of a placeholder file, which exists until its profile has been saved. */
export const PENDING = '.pending';

export function profileWorker(): void {
  const { [PROFILE_VARIABLE]: folder, FUNCTION_TARGET: target } = process.env;
  if (!folder || !target) return;
  const name = join(folder, `${target}.${process.pid}`);
  const session = new Session();
  session.connect();
  session.post('Profiler.enable');
  session.post('Profiler.start');
  writeFileSync(name + PENDING, '');
  const timer = setInterval(() => {
    if (!existsSync(join(folder, STOP_FILE))) return;
    clearInterval(timer);
    session.post('Profiler.stop', (error, { profile }) => {
      if (error) throw error;
      writeFileSync(`${name}.cpuprofile`, JSON.stringify(profile));
      rmSync(name + PENDING);
    });
  }, 250);
}
