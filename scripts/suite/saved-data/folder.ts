/**
 * A folder of saved emulator data, laid out as the Firebase CLI lays it out. One metadata file names
 * a folder for each part, and replacing that file is what makes a new export the current one.
 */
import { cpSync, existsSync, mkdirSync, mkdtempSync, readdirSync } from 'node:fs';
import {
  closeSync,
  fsyncSync,
  openSync,
  renameSync,
  rmSync,
  statSync,
  writeFileSync,
} from 'node:fs';
import { basename, join, posix } from 'node:path';
import { z } from 'zod';
import { readJsonObject } from '../../project/json-file.js';
import { UsageError } from '../../usage-error.js';

const METADATA_FILE = 'firebase-export-metadata.json';
const DRAFT_PREFIX = '.firebreak-draft-';
const FORMAT_VERSION = 1;

const part = z.looseObject({ path: z.string(), metadata_file: z.string().optional() });
const PART_NAMES = ['auth', 'database', 'firestore', 'embeddedFirestore'] as const;
const metadataSchema = z.looseObject({
  /** Absent if the Firebase CLI made the export. */
  firebreak: z.object({ version: z.literal(FORMAT_VERSION), projectId: z.string() }).optional(),
  auth: part.optional(),
  database: part.optional(),
  /** In the binary form of Google's emulator. */
  firestore: part.optional(),
  embeddedFirestore: part.optional(),
});

/** What an export holds. Paths are relative to its folder. */
export type Metadata = z.infer<typeof metadataSchema>;
type Part = z.infer<typeof part>;

/** The folder's metadata, or undefined if it has none. */
export function readMetadata(folder: string): Metadata | undefined {
  const file = join(folder, METADATA_FILE);
  if (!existsSync(file)) return undefined;
  const parsed = metadataSchema.safeParse(readJsonObject(file));
  if (parsed.success) return parsed.data;
  const place = parsed.error.issues[0]?.path.join('.');
  throw new UsageError(
    place === 'firebreak.version'
      ? `${file} is not in version ${FORMAT_VERSION} of the format. Upgrade Firebreak to use it.`
      : `${file} is damaged: its entry ${place} is not valid.`,
  );
}

/** The names in a folder, but for hidden ones such as .gitkeep. None if the folder is missing. */
export function visibleFiles(folder: string): string[] {
  if (!existsSync(folder)) return [];
  if (!statSync(folder).isDirectory()) throw new UsageError(`${folder} is not a folder.`);
  return readdirSync(folder).filter((name) => !name.startsWith('.'));
}

/** Refuses a folder that holds something other than an export. */
export function checkExportFolder(folder: string): void {
  if (visibleFiles(folder).length === 0 || readMetadata(folder)) return;
  throw new UsageError(
    `${folder} holds files and is not an export. Give --export-on-exit a new or empty folder.`,
  );
}

/** Waits until a file, or all the files in a folder, are on the disk. */
function flush(path: string): void {
  if (statSync(path).isDirectory()) {
    for (const name of readdirSync(path)) flush(join(path, name));
    return;
  }
  const descriptor = openSync(path, 'r+');
  try {
    fsyncSync(descriptor);
  } finally {
    closeSync(descriptor);
  }
}

function replaceMetadata(folder: string, draft: string, metadata: Metadata): void {
  const file = join(draft, METADATA_FILE);
  writeFileSync(file, `${JSON.stringify(metadata, null, 2)}\n`);
  flush(file);
  renameSync(file, join(folder, METADATA_FILE));
}

function mapParts(metadata: Metadata, change: (part: Part) => Part): Metadata {
  const parts = PART_NAMES.flatMap((name) =>
    metadata[name] ? [[name, change(metadata[name])]] : [],
  );
  return { ...metadata, ...Object.fromEntries(parts) };
}

function movedTo(path: string, part: Part): Part {
  const file = part.metadata_file && {
    metadata_file: posix.join(path, basename(part.metadata_file)),
  };
  return { ...part, path, ...file };
}

/**
 * Replaces the parts that `write` saves into the empty folder that it is given, and keeps the others.
 * Wherever this is interrupted, the metadata names either the whole old export or the whole new one.
 */
export async function replaceExport(
  folder: string,
  projectId: string,
  write: (draft: string) => Promise<Metadata>,
): Promise<void> {
  checkExportFolder(folder);
  const old = readMetadata(folder) ?? {};
  mkdirSync(folder, { recursive: true });
  const draft = mkdtempSync(join(folder, DRAFT_PREFIX));
  const written = await write(draft).catch((error: unknown) => {
    rmSync(draft, { recursive: true, force: true });
    throw error;
  });
  flush(draft);

  const hasFirestore = written.firestore ?? written.embeddedFirestore;
  const inDraft: Metadata = {
    ...old,
    ...(hasFirestore && { firestore: undefined, embeddedFirestore: undefined }),
    ...mapParts(written, (it) => movedTo(posix.join(basename(draft), it.path), it)),
    firebreak: { version: FORMAT_VERSION, projectId },
  };
  replaceMetadata(folder, draft, inDraft);

  // The new export is current. Its parts now get their usual names, so that git sees small changes.
  const settled = mapParts(inDraft, (it) => {
    if (!it.path.startsWith(DRAFT_PREFIX)) return it;
    const usual = join(folder, basename(it.path));
    rmSync(usual, { recursive: true, force: true });
    cpSync(join(folder, it.path), usual, { recursive: true });
    flush(usual);
    return movedTo(basename(it.path), it);
  });
  replaceMetadata(folder, draft, settled);

  const replaced = PART_NAMES.flatMap((name) =>
    old[name] && !settled[name] ? old[name].path : [],
  );
  for (const name of readdirSync(folder)) {
    if (!name.startsWith(DRAFT_PREFIX) && !replaced.includes(name)) continue;
    rmSync(join(folder, name), { recursive: true, force: true });
  }
}
