import fc from 'fast-check';
import { defaultMappedEvent, parametersOf } from './mapped-event.js';
import { restContext, type Routed } from '../../events/rest.js';
import { renderTemplate } from './velocity.js';

const routed: Routed = {
  request: {
    id: 'r1',
    time: 0,
    method: 'POST',
    path: '/orders/a%20b',
    query: 'q=it%27s&id=query',
    headers: [['X-Tag', 'a "b"']],
    body: Buffer.alloc(0),
    sourceIp: '127.0.0.1',
  },
  stage: 'dev',
  resource: '/orders/{id}',
  parameters: { id: 'a%20b' },
  overrides: {},
};
const caller = { authorizer: { principalId: 'ada', claims: { sub: 's1' } } };
const render = (template: string, body = '{"n":1,"none":null,"list":[{"a":"x"},{"a":"y"}],"text":"a.b"}') =>
  renderTemplate(template, { body, parameters: parametersOf(routed), context: restContext(routed, caller) });

test.each([
  [`$input.params('id') $input.params('x-tag') [$input.params('none')]`, 'a b a "b" []'],
  [`$input.json('$.list[0]') $input.json('$.list[*].a') $input.json('$.none')`, '{"a":"x"} ["x","y"] null'],
  [`#foreach($item in $input.path('$.list'))$item.a#if($foreach.hasNext),#end#end`, 'x,y'],
  [`#set($all = $input.path('$'))$all.list.size() $all.containsKey('n') [$all.none][$all.absent]`, '2 true [][]'],
  [`$input.path('$.text').split('\\.').size() $input.path('$.text').replaceAll('(\\w)', '$1$1')`, '2 aa.bb'],
  [`#if($input.path('$.n') == 1)one#end#if($input.params('none') == '') none#end`, 'one none'],
  [
    `$util.urlEncode('a b&é') $util.urlDecode('a+b%26') $util.base64Decode($util.base64Encode('é'))`,
    'a+b%26%C3%A9 a b& é',
  ],
  ['[$context.authorizer.none.deeper]#set($a = "<$input.path(\'$\').none>")$a', '[]<>'],
  [`#foreach($item in $input.path('$.list'))$foreach.first/$foreach.last #end`, 'true/false false/true '],
  [`#set($all = $input.path('$'))#set($all.list = 2)$input.json('$')`, '{"n":1,"none":null,"list":2,"text":"a.b"}'],
  [`$util.parseJson('{"a":2}').a`, '2'],
  [`$input.json('$.list[-1]') $input.path('$.list[-2].a') [$input.path('$.list[-3]')]`, '{"a":"y"} x []'],
  ['$context.stage $context.authorizer.principalId [$context.identity.caller][$stageVariables.a]', 'dev ada [][]'],
])('%s', (template, output) => {
  expect(render(template)).toBe(output);
});

test("a key that is named like a map's method does not hide it", () => {
  const template = `#set($all = $input.path('$'))$all.size() $all.get('size') $all.keySet()`;
  expect(render(template, '{"size":20,"keySet":2}')).toBe('2 20 [size, keySet]');
});

test('the whole body keeps its numbers as they were written', () => {
  const body = '{ "id": 12345678901234567890,\n "price": 1.0, "text": "a \\" \\u00e9" }';
  expect(render(`$input.json('$')`, body)).toBe('{"id":12345678901234567890,"price":1.0,"text":"a \\" é"}');
});

test('any text comes through escapeJavaScript as it was, and is never read as a template', () => {
  const template = `#set($text = $input.body)"$util.escapeJavaScript($text).replaceAll("\\\\'", "'")"`;
  const pieces = fc.oneof(
    fc.string({ unit: 'binary' }),
    fc.constantFrom('$context.stage', '#if(', `'`, '\\', '$&', '"'),
  );
  const property = fc.property(fc.array(pieces, { maxLength: 4 }), (parts) => {
    // An empty body reads as {}.
    fc.pre(parts.join('') !== '');
    expect(JSON.parse(render(template, parts.join('')))).toBe(parts.join(''));
  });
  fc.assert(property, { seed: 1, numRuns: 200 });
});

test.each([
  ['DEFAULT_JSON_REQUEST_TEMPLATE', '{"a":[1]}', { a: [1] }],
  ['DEFAULT_FORM_URL_ENCODED_REQUEST_TEMPLATE', 'a=b+c&d', { a: 'b c', d: '' }],
])("the default event is what the framework's own %s renders", (name, text, body) => {
  const templates = jest.requireActual(
    'serverless/lib/plugins/aws/package/compile/events/api-gateway/lib/method/integration',
  );
  const rendered = JSON.parse(render(templates[name].replace('extraCognitoPoolClaims', ''), text));
  expect(rendered).toEqual({ body, ...defaultMappedEvent(routed, caller, []) });
});

// The outputs are those of answers that were recorded on real AWS.
test.each([
  ['$r', '[{"size":"m"}]', '[{"size":"m"}]'],
  ['$r[0]', '[{"size":"m"}]', '{size=m}'],
  ['$r.toString()', '{"a":"1","list":[{"b":2}]}', '{a=1, list=[{"b":2}]}'],
  ['<$r.a|#if($r.a == $null)null#end|#if($r.a == "")empty#end>', '{"a":null}', '<|null|empty>'],
  ['<$r|#if($r == $null)null#end|#if($r == "")empty#end>', '[]', '<[]||>'],
  ['$input.body $util.urlEncode($input.body)', '', '{} %7B%7D'],
])('%s prints the body %s as Java does', (template, body, output) => {
  expect(render(`#set($r = $input.path('$'))${template}`, body)).toBe(output);
});
