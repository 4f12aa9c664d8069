import { bulleted, StagekitError } from '@stagekit/core/internal';
import { escapeControls } from '@stagekit/core/internal/util/table';
import type { ErrorObject, ValidateFunction } from 'ajv';
import { firstLines } from '@stagekit/core/internal/util/lists';
import { seriesOf } from './chart.js';
import type { MetricsDocument } from './format.js';
import { metricsSchema } from './schema.js';

const MOST_FAULTS = 10;
let compiled: ValidateFunction<MetricsDocument> | undefined;

function compile(): ValidateFunction<MetricsDocument> {
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- drawing a document of our own needs no ajv
  const { Ajv } = require('ajv') as typeof import('ajv');
  return new Ajv({ allErrors: true }).compile<MetricsDocument>(metricsSchema);
}

function describe({ instancePath, keyword, message = '', params }: ErrorObject): string {
  const place =
    instancePath
      .replace(/\/(\d+)/g, '[$1]')
      .replaceAll('/', '.')
      .slice(1) || 'the document';
  if (keyword === 'enum') return `${place} must be ${(params.allowedValues as string[]).join(' or ')}`;
  return `${place} ${keyword === 'pattern' ? 'must be an ISO 8601 time with a zone' : message}`;
}

/** What JSON Schema cannot state. */
function inconsistencies({ rangeStart, rangeEnd, metrics }: MetricsDocument): string[] {
  const isOrdered = Date.parse(rangeStart) <= Date.parse(rangeEnd);
  const lengths = metrics.flatMap((chart, index) => {
    if (chart.type === 'empty-chart') return [];
    const wanted = chart.x.values.length;
    return seriesOf(chart)
      .filter(({ values }) => values.length !== wanted)
      .map(
        ({ name, values }) =>
          `metrics[${index}]: "${escapeControls(name)}" has ${values.length} values, and x has ${wanted}`,
      );
  });
  const sightings = metrics.flatMap((chart, index) =>
    chart.type === 'list-default-bar' && chart.details?.some(({ lastSeen }) => Number.isNaN(Date.parse(lastSeen)))
      ? [`metrics[${index}].details: lastSeen must be a real time`]
      : [],
  );
  return [
    ...(isOrdered ? [] : ['rangeStart and rangeEnd must be real times, in that order']),
    ...lengths,
    ...sightings,
  ];
}

/** Returns `value` if it is in the format, and else throws `INVALID_METRICS`. `source` names it in the message. */
export function checkDocument(value: unknown, source = 'The document'): MetricsDocument {
  const validate = (compiled ??= compile());
  const faults = validate(value)
    ? inconsistencies(value)
    : (validate.errors ?? []).filter(({ keyword }) => keyword !== 'if').map(describe);
  if (faults.length === 0) return value as MetricsDocument;
  const shown = firstLines(faults, MOST_FAULTS);
  throw new StagekitError('INVALID_METRICS', bulleted(`${source} is not in the common metrics format:`, shown));
}
