import { isObject } from '../../../rules/realtime/data/json.js';
import { formatPath, startsWith, type Path } from '../../../rules/realtime/data/path.js';
import { targetsOf, type Write } from '../../../rules/realtime/data/write.js';

type PathWrite = [Path, unknown];

/** The writes that a client has left to be made when its connection ends. */
export class DisconnectWrites {
  private pending: PathWrite[][] = [];

  add(write: Write): void {
    this.pending.push(targetsOf(write));
  }

  /** Cancels the writes at and below `path`, including that part of an object set above it. */
  cancel(path: Path): void {
    const withoutCancelled = ([at, data]: PathWrite): PathWrite[] => {
      if (startsWith(at, path)) return [];
      if (!startsWith(path, at) || !isObject(data) || '.sv' in data || '.value' in data) {
        return [[at, data]];
      }
      return Object.entries(data).flatMap(([key, child]) =>
        withoutCancelled([[...at, key], child]),
      );
    };
    this.pending = this.pending.map((targets) => targets.flatMap(withoutCancelled));
  }

  take(): Write[] {
    return this.pending.splice(0).map((targets) => ({
      method: 'update',
      path: [],
      data: Object.fromEntries(targets.map(([at, data]) => [formatPath(at), data])),
    }));
  }
}
