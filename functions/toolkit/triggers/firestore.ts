import type { CloudEvent, CloudFunction, EventHandlerOptions } from 'firebase-functions/v2';
import { storedForm } from '../stores/firestore-values.js';
import { actorOf, handleChange } from './change.js';
import type { Watched } from './change.js';
import { pathsInHeader } from './event-path.js';
import type { Runtime } from './runtime.js';
import sdk from './sdk.cjs';

/** The function that runs on each write to a Firestore source, or to a view's entry. */
export function firestoreTrigger(
  runtime: Runtime,
  source: Watched,
  options: EventHandlerOptions,
): CloudFunction<CloudEvent<unknown>> {
  const database = runtime.model.options.databaseId;
  return sdk
    .firestore()
    .onDocumentWrittenWithAuthContext(
      { ...options, document: source.pattern.text, database },
      (event) => {
        const { before, after } = event.data ?? {};
        // The payload names the document exactly; the event's header may not.
        const existing = [after, before].find((snapshot) => snapshot?.exists);
        const paths = existing
          ? [existing.ref.path]
          : pathsInHeader(source.pattern, event.document);
        return handleChange(runtime, paths, {
          source,
          payload: existing && { before: storedForm(before), after: storedForm(after) },
          actor: actorOf(event),
        });
      },
    ) as CloudFunction<CloudEvent<unknown>>;
}
