/** Firestore over REST, which the embedded one and Google's emulator both serve. */
import { UNOBSERVED } from '../../emulator/tap.js';
import { InspectorError } from '../http.js';
import { fieldsFromJson, fieldsToJson, type RestFields } from './firestore-json.js';
import { changedMeanwhile, excerpt, storedValue, tokenOf, type DataSource } from './source.js';

interface Document {
  readonly name: string;
  readonly fields?: RestFields;
  /** Absent for a document that exists only as the parent of others. */
  readonly updateTime?: string;
}

interface Reply extends Partial<Document> {
  readonly documents?: readonly Document[];
  readonly collectionIds?: readonly string[];
  readonly nextPageToken?: string;
  readonly error?: { readonly status: string; readonly message: string };
}

const FAILED_PRECONDITION = ['FAILED_PRECONDITION', 'ALREADY_EXISTS', 'NOT_FOUND'];

function isCollection(path: readonly string[]): boolean {
  return path.length % 2 === 1;
}

/** Throws the reply's error, unless its status is one of `expected`. */
function checked(reply: Reply, ...expected: string[]): Reply {
  if (!reply.error || expected.includes(reply.error.status)) return reply;
  throw new InspectorError(`Firestore refused the request: ${reply.error.message}`);
}

/** The project's default database. An edit is an admin's write, and raises its events. */
export function firestoreData(host: string, projectId: string, embedded: boolean): DataSource {
  const root = `projects/${projectId}/databases/(default)/documents`;
  // The inspector's reads must not show in the suite's counts, or among the denials.
  const reading = (credential: string): Record<string, string> => {
    const authorization = embedded ? `${UNOBSERVED} ${credential}` : credential;
    return authorization ? { authorization } : {};
  };
  const asOwner = reading('Bearer owner');
  const call = async (
    path: readonly string[],
    suffix: string,
    headers: Record<string, string>,
    body?: object,
  ): Promise<Reply> => {
    const name = [root, ...path.map(encodeURIComponent)].join('/');
    const response = await fetch(`http://${host}/v1/${name}${suffix}`, {
      method: body ? 'POST' : 'GET',
      headers: { ...headers, 'content-type': 'application/json' },
      body: JSON.stringify(body),
    });
    return (await response.json()) as Reply;
  };
  const getDocument = async (path: readonly string[]): Promise<Reply> =>
    checked(await call(path, '', asOwner), 'NOT_FOUND');

  const children: DataSource['children'] = async (path, pageSize, pageToken = '') => {
    const query = new URLSearchParams({ pageSize: `${pageSize}`, pageToken, showMissing: 'true' });
    const reply = isCollection(path)
      ? await call(path, `?${query}`, asOwner)
      : await call(path, ':listCollectionIds', asOwner, { pageSize, pageToken });
    const { documents = [], collectionIds = [], nextPageToken } = checked(reply);
    const rows = [
      ...collectionIds.map((key) => ({ key, preview: '' })),
      ...documents.map(({ name, fields = {}, updateTime }) => ({
        key: name.slice(name.lastIndexOf('/') + 1),
        preview: updateTime ? excerpt(JSON.stringify(fieldsToJson(fields, root))) : '',
      })),
    ];
    return { rows, next: (rows.length === pageSize && nextPageToken) || undefined };
  };

  return {
    children,
    async has(path) {
      if (!isCollection(path) && (await getDocument(path)).updateTime) return true;
      return (await children(path, 1)).rows.length > 0;
    },
    async read(path) {
      if (path.length === 0 || isCollection(path)) return { state: 'folder' };
      const { fields = {}, updateTime = '' } = await getDocument(path);
      return storedValue(updateTime ? fieldsToJson(fields, root) : null, updateTime);
    },
    async denial(path, viewer) {
      if (path.length === 0) return 'Only an admin may list the collections of a database.';
      const headers = reading(viewer ? `Bearer ${tokenOf(viewer)}` : '');
      const reply = await call(path, isCollection(path) ? '?pageSize=1' : '', headers);
      const { error } = checked(reply, 'NOT_FOUND', 'PERMISSION_DENIED');
      return error?.status === 'PERMISSION_DENIED' ? error.message.trim() : undefined;
    },
    async write(path, value, version) {
      if (isCollection(path)) throw new InspectorError('Name a document, not a collection.');
      const name = [root, ...path].join('/');
      const write = {
        ...(value === null
          ? { delete: name }
          : { update: { name, fields: fieldsFromJson(value, root) } }),
        currentDocument: version ? { updateTime: version } : { exists: false },
      };
      const reply = await call(
        [],
        ':commit',
        { authorization: 'Bearer owner' },
        { writes: [write] },
      );
      if (checked(reply, ...FAILED_PRECONDITION).error) throw changedMeanwhile();
    },
  };
}
