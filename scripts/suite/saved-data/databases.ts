/** Saves and loads the embedded databases. Loading raises no events and counts no operations. */
import { createReadStream, createWriteStream, mkdirSync, readdirSync } from 'node:fs';
import { readFileSync, writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { createInterface } from 'node:readline';
import { pipeline } from 'node:stream/promises';
import type { EmbeddedFirestore } from '../../../emulator/contract.js';
import type { EmbeddedRealtime } from '../../../emulator/realtime/index.js';
import { fromJson, toExport } from '../../../rules/realtime/data/json.js';
import { UsageError } from '../../usage-error.js';
import type { Metadata } from './folder.js';
import type { SavedData } from './options.js';

const REALTIME_FOLDER = 'database_export';
const FIRESTORE_FOLDER = 'embedded_firestore_export';
const DOCUMENTS_FILE = 'documents.jsonl';

/** The embedded databases that are running. */
export interface Databases {
  readonly realtime?: EmbeddedRealtime;
  readonly firestore?: EmbeddedFirestore;
}

function* linesOf(documents: Iterable<object>): Generator<string> {
  // A line reader may take these two characters for the end of a line.
  const escape = (character: string): string => `\\u${character.charCodeAt(0).toString(16)}`;
  for (const it of documents) yield `${JSON.stringify(it).replace(/[\u2028\u2029]/g, escape)}\n`;
}

/** Saves both databases into `folder` as they are at one moment, and returns the parts written. */
export async function saveDatabases(
  { realtime, firestore }: Databases,
  folder: string,
): Promise<Metadata> {
  const documents = firestore?.savedDocuments();
  if (realtime) {
    mkdirSync(join(folder, REALTIME_FOLDER));
    for (const name of realtime.namespaceNames()) {
      const data = toExport(realtime.namespace(name).peek([]));
      // A client may choose any text as the name of an instance.
      const file = join(folder, REALTIME_FOLDER, `${encodeURIComponent(name)}.json`);
      if (data !== null) writeFileSync(file, `${JSON.stringify(data)}\n`);
    }
  }
  if (documents) {
    mkdirSync(join(folder, FIRESTORE_FOLDER));
    const file = createWriteStream(join(folder, FIRESTORE_FOLDER, DOCUMENTS_FILE));
    await pipeline(linesOf(documents), file);
  }
  return {
    ...(realtime && { database: { path: REALTIME_FOLDER } }),
    ...(documents && { embeddedFirestore: { path: FIRESTORE_FOLDER } }),
  };
}

function importError(place: string, error: unknown): UsageError {
  // The message of a JSON error quotes the text, which holds stored values.
  const problem = error instanceof SyntaxError ? 'It is not JSON.' : (error as Error).message;
  return new UsageError(`Cannot import ${place}. ${problem}`);
}

function loadRealtime(realtime: EmbeddedRealtime, folder: string, from: string, to: string): void {
  const files = readdirSync(folder).filter((name) => name.endsWith('.json'));
  for (const file of files) {
    try {
      const saved = decodeURIComponent(file.slice(0, -'.json'.length));
      const renamed =
        [from, `${from}-default-rtdb`].includes(saved) && to + saved.slice(from.length);
      const name = renamed && !files.includes(`${renamed}.json`) ? renamed : saved;
      const json: unknown = JSON.parse(readFileSync(join(folder, file), 'utf8'));
      realtime.namespace(name).restore(fromJson(json, [], null, Date.now()));
    } catch (error) {
      throw importError(join(folder, file), error);
    }
  }
}

async function loadFirestore(
  firestore: EmbeddedFirestore,
  file: string,
  projectFor: (savedProject: string) => string,
): Promise<void> {
  let number = 0;
  try {
    for await (const line of createInterface({
      input: createReadStream(file),
      crlfDelay: Infinity,
    })) {
      number++;
      if (line.trim() !== '') firestore.restoreDocument(JSON.parse(line), projectFor);
    }
  } catch (error) {
    throw importError(number === 0 ? file : `line ${number} of ${file}`, error);
  }
}

/**
 * Loads saved data. That of the project which was exported goes to `projectId`. The Firebase CLI does
 * not record which that was, so for its exports `realProjectId` is assumed.
 */
export async function loadDatabases(
  { realtime, firestore }: Databases,
  { folder, metadata }: SavedData,
  projectId: string,
  realProjectId = projectId,
): Promise<void> {
  const { database, embeddedFirestore, firebreak } = metadata;
  const exported = firebreak?.projectId ?? realProjectId;
  if (realtime && database) {
    loadRealtime(realtime, resolve(folder, database.path), exported, projectId);
  }
  if (firestore && embeddedFirestore) {
    const file = resolve(folder, embeddedFirestore.path, DOCUMENTS_FILE);
    await loadFirestore(firestore, file, (saved) => (saved === exported ? projectId : saved));
  }
}
