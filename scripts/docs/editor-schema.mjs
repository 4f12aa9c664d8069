// An editor sees serverless.yml before its variables are resolved, so any value may also be a variable.
const VARIABLE = { $ref: '#/definitions/variable' };

const mapValues = (record, change) =>
  Object.fromEntries(Object.entries(record).map(([key, value]) => [key, change(value)]));

function withVariablesInside(schema) {
  const copy = { ...schema };
  for (const key of ['properties', 'patternProperties']) if (copy[key]) copy[key] = mapValues(copy[key], orVariable);
  for (const key of ['items', 'additionalProperties'])
    if (typeof copy[key] === 'object') copy[key] = orVariable(copy[key]);
  for (const key of ['anyOf', 'oneOf', 'allOf']) if (copy[key]) copy[key] = copy[key].map(withVariablesInside);
  return copy;
}

function orVariable(schema) {
  if (typeof schema !== 'object' || Array.isArray(schema)) return schema;
  const { description, default: byDefault, ...rules } = schema;
  return { description, default: byDefault, anyOf: [withVariablesInside(rules), VARIABLE] };
}

export function editorSchema(sections, functionSchemas = []) {
  const schema = {
    $schema: 'http://json-schema.org/draft-07/schema#',
    title: "stagekit's settings in serverless.yml",
    definitions: { variable: { type: 'string', pattern: '\\$\\{.+\\}' } },
  };
  for (const section of sections) {
    const keys = section.place.split('.');
    const parent = keys.slice(0, -1).reduce((holder, key) => {
      const inner = ((holder.properties ??= {})[key] ??= {});
      // A section may stand inside another, whose rules are the first of its two choices.
      return inner.anyOf?.[0] ?? inner;
    }, schema);
    (parent.properties ??= {})[keys.at(-1)] = orVariable(section.schema);
  }
  const properties = mapValues(Object.assign({}, ...functionSchemas.map((one) => one.properties)), orVariable);
  schema.properties.functions = { additionalProperties: { properties } };
  return schema;
}
