/** Which column feeds which field. */
import { hasFields } from '../../../functions/toolkit/model/record-schema.js';
import type { Shape } from '../../../functions/toolkit/model/shape.js';
import type { Source } from '../../../functions/toolkit/model/source.js';
import { UsageError } from '../../usage-error.js';
import { inputShape, recordFields, spelled, stepsTo } from '../names.js';
import type { Reading } from '../reading.js';
import type { Header } from './header.js';

export interface Column {
  readonly index: number;
  readonly steps: readonly string[];
}

const overlap = (first: Column, second: Column): boolean =>
  first.steps.every((step, at) => at >= second.steps.length || step === second.steps[at]);

function refuseMissing(
  { source, options, notes }: Reading,
  { line }: Header,
  fed: Set<string>,
): void {
  const { params } = source.pattern;
  const numbered = options.idPrefix !== undefined;
  for (const name of params) {
    const last = name === params.at(-1);
    if (fed.has(name) || (last && (fed.has('id') || numbered))) continue;
    const otherwise = last ? ', or number the rows with --id-prefix' : '';
    throw new UsageError(
      `The header on line ${line} has no column ${last ? 'id or ' : ''}${name}. ` +
        `Name one with --column ${name}=HEADER${otherwise}.`,
    );
  }
  const absent = expectedFields(source).filter((name) => !fed.has(name));
  const needed = absent.find((name) => {
    const shape = recordFields(source).get(name);
    return (
      !shape?.optional && !shape?.nullable && !['list', 'map', 'object'].includes(shape?.kind ?? '')
    );
  });
  if (needed !== undefined) {
    throw new UsageError(
      `The header on line ${line} has no column ${needed}, which every record needs. ` +
        `Name one with --column ${needed}=HEADER.`,
    );
  }
  if (absent.length > 0) notes.add(`It has no column for ${absent.join(', ')}.`);
}

/** All but those that are dropped, or that the server fills in. */
function expectedFields(source: Source): string[] {
  const isFilled = (it: Shape): boolean =>
    hasFields(source) && it.kind === 'date' && !!it.serverTime;
  return [...recordFields(source)]
    .filter(([, it]) => it.privacy?.policy !== 'drop' && !isFilled(it))
    .map(([name]) => name);
}

export function columnsOf(reading: Reading, header: Header): Column[] {
  const { source, mappings, notes } = reading;
  const { names, line } = header;
  const input = inputShape(source);
  const mapped = mappings.map(({ header: wanted, steps }) => {
    const name = spelled(wanted, names);
    if (name !== undefined) return { index: names.indexOf(name), steps };
    throw new UsageError(`--column names "${wanted}", which the header on line ${line} lacks.`);
  });
  const columns: Column[] = [...mapped];
  for (const [index, name] of names.entries()) {
    const used = mapped.some((it) => it.index === index);
    const steps = stepsTo(input, name) ?? (input.open && name !== '' && !used ? [name] : undefined);
    const rival = steps && columns.find((it) => overlap(it, { index, steps }));
    if (steps && !rival) columns.push({ index, steps });
    else if (rival && !mapped.includes(rival)) {
      throw new UsageError(
        `Columns ${rival.index + 1} and ${index + 1} of the header on line ${line} stand for the ` +
          'same field. Rename one, or choose with --column FIELD=HEADER.',
      );
    } else if (!used && name !== '') notes.ignore(name, `column ${index + 1}`);
  }
  refuseMissing(reading, header, new Set(columns.map(({ steps }) => steps[0] ?? '')));
  return columns;
}
