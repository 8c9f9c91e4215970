/**
 * An import or a seed script can write while a function runs. The model tells most of that apart:
 * a source's trigger touches only the sources that an arrow of the diagram leads it to.
 */
import type { Database, Plan } from '../api.js';
import { placeAt } from '../places.js';

/** A path in one of the databases. */
export interface DataPath {
  readonly database: Database;
  readonly path: string;
}

/** False only if the model rules out that the event at `trigger` caused this access. */
export function mayHaveCaused(
  plan: Plan,
  trigger: DataPath,
  access: 'read' | 'write',
  target: DataPath,
): boolean {
  const [origin, touched] = [trigger, target].map(
    ({ database, path }) => placeAt(plan, database, path.split('/'))?.place,
  );
  if (origin?.kind !== 'source' || touched?.kind !== 'source') return true;
  if (origin === touched && `${target.path}/`.startsWith(`${trigger.path}/`)) return true;
  const outputsOf = (name: string): string[] =>
    plan.edges.filter(({ from }) => from === name).map(({ to }) => to);
  const outputs = outputsOf(origin.name);
  if (outputs.includes(touched.name)) return true;
  // To write a place, a function reads the other inputs of that place.
  const written = [origin.name, ...outputs];
  return access === 'read' && outputsOf(touched.name).some((name) => written.includes(name));
}
