const LAST_TIMESTAMP = 8.64e15;
const text = { type: 'string' };
const amount = { type: 'number', minimum: 0 };
const timestamp = { ...amount, maximum: LAST_TIMESTAMP };
const listOf = (items: object): object => ({ type: 'array', items });
const ref = (name: string): object => ({ $ref: `#/definitions/${name}` });

const record = (required: Record<string, object>, optional: Record<string, object> = {}): object => ({
  type: 'object',
  required: Object.keys(required),
  properties: { ...required, ...optional },
});

const values = { type: text, total: amount, values: listOf(amount) };
const manySeries = { ...listOf(ref('series')), minItems: 1 };

const SHAPES = {
  'stacked-bar': { x: ref('timestamps'), y: manySeries },
  multiline: { x: ref('timestamps'), y: manySeries },
  'list-details-bar': { x: ref('labels'), y: manySeries },
  'list-flat-bar': { x: ref('labels'), y: manySeries },
  'list-default-bar': { x: ref('labels'), y: ref('values') },
  'empty-chart': {},
};

/** The JSON Schema (draft 7) of the format. The package also ships it as `schema.json`. */
export const metricsSchema: object = {
  $schema: 'http://json-schema.org/draft-07/schema#',
  title: 'Common metrics format',
  ...record(
    { rangeStart: ref('time'), rangeEnd: ref('time'), metrics: listOf(ref('chart')) },
    {
      version: { enum: [1] },
      title: text,
      notes: listOf(record({ charts: listOf(text), text })),
      highlights: listOf(text),
      markers: listOf(record({ time: timestamp, label: text })),
    },
  ),
  definitions: {
    time: { type: 'string', pattern: String.raw`^\d{4}-\d\d-\d\dT\d\d:\d\d(:\d\d(\.\d+)?)?(Z|[+-]\d\d:\d\d)$` },
    timestamps: record({ type: { enum: ['timestamp'] }, values: listOf(timestamp) }),
    labels: record({ type: { enum: ['string'] }, values: listOf(text) }),
    values: record(values, { color: text }),
    series: record({ name: text, ...values }, { color: text }),
    detail: record({ lastSeen: ref('time') }, { function: text, requestId: text, command: text }),
    chart: {
      ...record({ type: { enum: Object.keys(SHAPES) }, title: text }, { color: text }),
      allOf: Object.entries(SHAPES).map(([type, shape]) => ({
        if: record({ type: { const: type } }),
        then: record(shape, type === 'list-default-bar' ? { details: listOf(ref('detail')) } : {}),
      })),
    },
  },
};
