import { valueAt } from '@stagekit/core/internal';
import { Compile, parse } from 'velocityjs';
import { atJsonPath } from '@stagekit/core/internal/util/json-path';
import type { Parameters } from './mapped-event.js';
import { parseJson } from '../../events/reply.js';
import { headerOf } from '../../events/request.js';
import { listOf } from '../setup.js';
import { fromJson, javaEquals, javaMethod, textOf } from './java.js';

export interface TemplateInput {
  body: string;
  parameters: Parameters;
  /** The template may change it, to override the response. */
  context: Record<string, unknown>;
}

const ESCAPES: Record<string, string> = { '\b': 'b', '\f': 'f', '\n': 'n', '\r': 'r', '\t': 't' };

/** As on AWS, a single quote becomes `\'`, which JSON does not allow. */
const escapeJavaScript = (value: unknown): string =>
  textOf(value).replace(/["'\\/]|[^ -~]/g, (character) => {
    if (`"'\\/`.includes(character)) return `\\${character}`;
    return `\\${ESCAPES[character] ?? `u${character.charCodeAt(0).toString(16).toUpperCase().padStart(4, '0')}`}`;
  });

const utilities = (): object => ({
  escapeJavaScript,
  parseJson: (text: unknown): unknown => fromJson(JSON.parse(textOf(text)) as unknown),
  urlEncode: (text: unknown) => new URLSearchParams({ '': textOf(text) }).toString().slice(1),
  urlDecode: (text: unknown) => decodeURIComponent(textOf(text).replaceAll('+', ' ')),
  base64Encode: (text: unknown) => Buffer.from(textOf(text)).toString('base64'),
  base64Decode: (text: unknown) => Buffer.from(textOf(text), 'base64').toString(),
});

/** JSON text without its spaces. Its numbers stay as written, where JSON.parse would round a long id. */
const compacted = (json: string): string =>
  json.replace(/"[^"\\]*(?:\\.[^"\\]*)*"|\s+/g, (token) =>
    token.startsWith('"') ? JSON.stringify(JSON.parse(token)) : '',
  );

function inputOf({ body: given, parameters }: TemplateInput): object {
  const body = given || '{}';
  const parsed = fromJson(parseJson(body));
  const root = parsed === undefined ? body : parsed;
  const { path, querystring, header } = parameters;
  const own = (values: Record<string, string>, name: string): string | undefined =>
    Object.hasOwn(values, name) ? values[name] : undefined;
  const parameter = (name: string): string =>
    own(path, name) ??
    own(querystring, name) ??
    headerOf({ headers: Object.entries(header) }, name.toLowerCase()) ??
    '';
  return {
    body,
    json(expression: string) {
      const value = atJsonPath(root, expression);
      const json = JSON.stringify(value === undefined ? '' : value);
      // A template can change the body through `path`.
      return expression === '$' && json === JSON.stringify(parseJson(body)) ? compacted(body) : json;
    },
    path: (expression: string) => fromJson(atJsonPath(root, expression)) ?? '',
    params: (name?: string) => (name === undefined ? parameters : parameter(name)),
  };
}

interface Call {
  property: string;
  context: unknown;
  params: unknown[];
}

const javaMethods = {
  uid: 'java',
  match: ({ context, property }: Call) => javaMethod(context, property) !== undefined,
  resolve: ({ context, property, params }: Call) => javaMethod(context, property)?.(params),
};

type Reference = ReturnType<typeof parse>[number];

class Renderer extends Compile {
  /** API Gateway writes nothing for null, where the engine would write the word. */
  protected override getReferences(reference: Reference, isWritten?: boolean): string {
    const value = (this.#loopEnd(reference) ?? super.getReferences(reference, isWritten)) as string | null;
    return (isWritten ? textOf(value) : value) as string;
  }

  protected override getExpression(expression: Reference): string {
    const operator = valueAt(expression, 'operator');
    if (operator !== '==' && operator !== '!=') return super.getExpression(expression);
    const [left, right] = (valueAt(expression, 'expression') as Reference[]).map((side) => this.getExpression(side));
    return (javaEquals(left, right) === (operator === '==')) as unknown as string;
  }

  /** `$foreach.first` and `$foreach.last`, which the engine lacks. */
  #loopEnd(reference: Reference): boolean | undefined {
    const name = valueAt(reference, 'id') === 'foreach' && valueAt(listOf(valueAt(reference, 'path'))[0], 'id');
    if (name !== 'first' && name !== 'last') return undefined;
    const loop: unknown = super.getReferences({ ...reference, path: [] } as Reference);
    return name === 'first' ? valueAt(loop, 'index') === 0 : valueAt(loop, 'hasNext') === false;
  }
}

/** Renders a mapping template with API Gateway's variables. What is not defined renders as nothing. */
export function renderTemplate(template: string, input: TemplateInput): string {
  // In a comparison too, what the context does not know is empty text.
  const context = JSON.parse(JSON.stringify(input.context), (_key, value: unknown) => value ?? '') as object;
  const { responseOverride } = input.context;
  const variables = {
    input: inputOf(input),
    context: { ...context, responseOverride },
    util: utilities(),
    stageVariables: {},
  };
  const renderer = new Renderer(parse(template), { escape: false, customMethodHandlers: [javaMethods] });
  return renderer.render(variables, {}, true);
}
