/** The reader and the real ingest, on a database in memory. */
import { mkdtempSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { z } from 'zod';
import { Run } from '../../functions/toolkit/engine/run.js';
import { defineModel } from '../../functions/toolkit/model/model.js';
import { firestore } from '../../functions/toolkit/model/source.js';
import { load } from '../../scripts/import/load.js';
import { readRecords } from '../../scripts/import/records.js';

export const folder = mkdtempSync(join(tmpdir(), 'firebreak-import-'));
process.on('exit', () => rmSync(folder, { recursive: true, force: true }));

export function saved(name: string, content: string | Buffer) {
  writeFileSync(join(folder, name), content);
  return join(folder, name);
}

export const sourceWith = (fields, path = 'things/{thingId}') =>
  firestore(path, { schema: z.object(fields) });

/** Beside the reader's options: `refuses` fails writes, `revive` is the store's, and `perSecond` is the rate. */
export async function imported(
  source,
  name,
  content,
  { refuses, revive, perSecond = Infinity, ...options } = {},
) {
  const [rows, writes, problems] = [new Map(), [], []];
  const store = {
    revive,
    batch: { bytes: 2 ** 20 },
    read: async (paths) => paths.map((path) => rows.get(path)),
    async write(batch) {
      if (refuses?.(batch, writes)) throw new Error('Refused.');
      for (const { path, value } of batch) rows.set(path, value);
      writes.push(batch.length);
    },
  };
  const run = new Run({ model: defineModel({ source }), store: async () => store, log() {} });
  const target = { run, limiter: { perSecond, ready() {} }, writes: true };
  const records = readRecords(saved(name, content), source, options, revive);
  const counts = await load(target, source, records, (problem) => problems.push(problem));
  return {
    counts,
    writes,
    problems,
    places: problems.map(({ line, field }) => `${line} ${field}`.trim()),
    notes: records.notes.list().join('\n'),
    stored: Object.fromEntries(
      [...rows].map(([path, value]) => [path.replace(/^things\//, ''), value]),
    ),
  };
}

/** The message with which a file is refused as a whole. */
export const refusal = (...args: Parameters<typeof imported>) =>
  imported(...args).then(
    () => 'It was not refused.',
    (error) => (error.name === 'UsageError' ? error.message : Promise.reject(error)),
  );

/** What becomes of each cell of one column: its value, or the reason why its row is rejected. */
export async function column(schema, cells, { delimiter = ';', ...options } = {}) {
  const rows = cells.map((cell, id) => `${id}${delimiter}"${cell.replaceAll('"', '""')}"`);
  const text = [`id${delimiter}value`, ...rows].join('\n');
  const { stored, problems } = await imported(
    sourceWith({ value: schema }),
    'a.csv',
    text,
    options,
  );
  return cells.map((_, id) =>
    id in stored ? stored[id].value : problems.find(({ row }) => row === id + 1).reason,
  );
}
