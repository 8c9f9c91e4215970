/** Reads `--import` and `--export-on-exit`, and checks them before anything starts. */
import { existsSync } from 'node:fs';
import { resolve } from 'node:path';
import { UsageError } from '../../usage-error.js';
import { checkExportFolder, readMetadata, visibleFiles, type Metadata } from './folder.js';

/** The flags for saved data, with the meaning that they have in the Firebase CLI. */
export interface SavedDataOptions {
  readonly import?: string;
  /** `true` stands for the folder of `import`. */
  readonly exportOnExit?: string | boolean;
}

/** An export to start from. */
export interface SavedData {
  readonly folder: string;
  readonly metadata: Metadata;
}

/** The folder to export to, if any. */
export function exportFolderOf(options: SavedDataOptions): string | undefined {
  const { exportOnExit = false } = options;
  if (exportOnExit === false) return undefined;
  const folder = exportOnExit === true ? options.import : exportOnExit;
  if (!folder) {
    throw new UsageError('--export-on-exit needs a folder: name one, or pass --import as well.');
  }
  checkExportFolder(resolve(folder));
  return resolve(folder);
}

/** The Firebase CLI also takes a production export of either database, which has no metadata file. */
function productionMetadata(folder: string, files: readonly string[]): Metadata {
  const firestore = files.find((name) => name.endsWith('.overall_export_metadata'));
  if (firestore) return { firestore: { path: '.', metadata_file: firestore } };
  if (files.some((name) => name.endsWith('.json'))) return { database: { path: '.' } };
  throw new UsageError(`${folder} is not an export: it has no firebase-export-metadata.json.`);
}

/** What to import. Nothing if the folder is empty, or is yet to be made by `--export-on-exit`. */
export function findSavedData(options: SavedDataOptions): SavedData | undefined {
  if (options.import === undefined) return undefined;
  const folder = resolve(options.import);
  if (!existsSync(folder) && folder !== exportFolderOf(options)) {
    throw new UsageError(
      `--import names ${folder}, which does not exist. To start empty and save there, add --export-on-exit.`,
    );
  }
  const files = visibleFiles(folder);
  if (files.length === 0) return undefined;
  const metadata = readMetadata(folder) ?? productionMetadata(folder, files);
  const { auth, database, firestore, embeddedFirestore } = metadata;
  for (const part of [auth, database, firestore, embeddedFirestore]) {
    if (!part || existsSync(resolve(folder, part.path))) continue;
    throw new UsageError(`The export in ${folder} is not whole: ${part.path} is missing.`);
  }
  return { folder, metadata };
}

/** Refuses Firestore data that only the other back end can read. */
export function checkFirestoreForm({ folder, metadata }: SavedData, onGoogle: boolean): void {
  if (onGoogle && metadata.embeddedFirestore) {
    throw new UsageError(
      `${folder} holds data of the embedded Firestore, which Google's emulator cannot read. ` +
        'Pass --firestore-backend embedded.',
    );
  }
  if (!onGoogle && metadata.firestore) {
    throw new UsageError(
      `${folder} holds Firestore data in Google's binary form, which the embedded Firestore cannot read. ` +
        'Pass --firestore-backend official, or leave Firestore out with --only.',
    );
  }
}
