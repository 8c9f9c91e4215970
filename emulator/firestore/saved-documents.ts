/** Documents in the form in which they are saved: that of the REST API, times included. */
import { z } from 'zod';
import type { Document } from './documents.js';
import { parseMessage } from './messages.js';
import { documentName, documentPath, parseResource, sortKey } from './names.js';
import { storedSize } from './size.js';
import { parseTime } from './time.js';
import { parseFields } from './values.js';

const time = z.unknown().transform(parseTime).pipe(z.string('expected a timestamp'));
const savedDocument = z.object({
  name: z.string(),
  fields: z.unknown().optional(),
  createTime: time,
  updateTime: time,
});

/** Checks a saved document as a write is checked. `projectFor` says which project gets it. */
export function parseSavedDocument(
  input: unknown,
  projectFor: (savedProject: string) => string,
): Document {
  const { name, createTime, updateTime, ...saved } = parseMessage(savedDocument, input, 'document');
  const { root, project, database } = parseResource(name);
  const path = documentPath(root, name);
  const fields = parseFields(saved.fields);
  return {
    name: documentName(`projects/${projectFor(project)}/databases/${database}`, path),
    path,
    key: sortKey(path),
    fields,
    createTime,
    updateTime,
    size: storedSize(path, fields),
  };
}
