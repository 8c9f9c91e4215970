import type { z } from 'zod';
import { aSchema, checkedField, tagged } from '../model/fields.js';
import { listOf, optional, optionsOf, text } from '../model/kinds.js';
import { signature } from '../model/options.js';
import { redact } from './redact/index.js';
import type { RedactOptions } from './redact/index.js';

const REDACTED = signature('redacted', {
  schema: aSchema,
  options: optional(
    optionsOf<RedactOptions>({
      region: optional(text('DE')),
      kinds: optional(listOf(text('email'), "['email', 'phone']")),
    }),
  ),
});

/**
 * Free text from which e-mail addresses, phone numbers, payment cards and IBANs are removed.
 * Views receive the redacted text.
 * @example z.object({ bio: redacted(z.string().max(500)) })
 */
export function redacted<Schema extends z.ZodType<string | null | undefined>>(
  ...args: [schema: Schema, options?: RedactOptions]
): Schema {
  return checkedField(REDACTED, args, ([schema, options]) =>
    tagged(schema, { privacy: { policy: 'redact', redact: (it) => redact(it, options) } }),
  ) as Schema;
}
