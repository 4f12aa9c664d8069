import { concealedCondition, concealer } from '../conceal';
import { asMarkdown } from './markdown';
import { asText } from './text';

const plan = (more) => ({
  stack: 'shop-dev',
  region: 'us-east-1',
  deployed: true,
  findings: [],
  changes: [],
  permissions: [],
  outputs: [],
  ...more,
});
const finding = (message) => ({ rule: 'E1', severity: 'error', message, file: 'serverless.yml', line: 1 });
const change = (logicalId, more = {}) => ({
  logicalId,
  type: 'AWS::SQS::Queue',
  action: 'create',
  properties: [],
  causes: [],
  ...more,
});

test('an unchanged service is one line', () => {
  expect(asText(plan({}), false)).toBe('Stack shop-dev (us-east-1) is up to date: a deploy changes nothing.');
});

test('a control character cannot reach the terminal', () => {
  expect(asText(plan({ findings: [finding('\x1b[2J')] }), false)).toContain('\\u001b[2J');
});

test("a user's text cannot leave its code block in Markdown", () => {
  expect(asMarkdown(plan({ findings: [finding('a\n```\n@team')] }))).toContain(
    '\n````diff\n- serverless.yml:1 a\\u000a```\\u000a@team [E1]\n````',
  );
});

test('a large plan fits a comment, and keeps its loss', () => {
  const loss = change('Zebra', {
    action: 'delete',
    losesData: true,
    data: { kind: 'queue', policyName: 'DeletionPolicy', policy: 'Delete' },
  });
  const markdown = asMarkdown(
    plan({ changes: [...Array.from({ length: 5000 }, (_, n) => change(`Queue${n}`)), loss] }),
  );
  expect(markdown.length).toBeLessThan(65_536);
  expect(markdown).toMatch(/The queue Zebra will be deleted[^]*\nand \d+ more\n/);
});

describe("a variable's value", () => {
  const secrets = { 'p?ss(word)+': '<PASSWORD>', on: '<FLAG>', 'us-east-1': '<REGION>' };
  const conceal = concealer(new Map(Object.entries(secrets)), ['us-east-1']);

  test.each([
    ['is hidden inside other text', 'arn:p?ss(word)+/*', 'arn:<PASSWORD>/*'],
    ['is hidden with its letters outside ASCII', 'päss(word)+', '<hidden>'],
    ['is hidden when it is short only where it is quoted', "'on' on", "'<FLAG>' on"],
    ['is shown when it is the region', 'us-east-1', 'us-east-1'],
  ])('%s', (_, text, expected) => {
    expect(conceal(text)).toBe(expected);
  });
});

describe("a policy's condition", () => {
  const conceal = concealer(new Map(Object.entries({ 'say "friend"\n': '<PHRASE>', '4711': '<PIN>' })), []);

  test.each([
    ['hides a value that JSON respells', 's3:prefix', 'say "friend"\n', '<PHRASE>'],
    ['hides a short value that stands alone', 's3:prefix', ['4711', '47110'], ['<PIN>', '47110']],
    ['hides an unknown value of a key that serves as a password', 'sts:ExternalId', 'rotated-since', '<hidden>'],
    ['hides the value of a key that it does not know', 'aws:RequestTag/token', ['rotated-since'], '<hidden>'],
    ['shows an address', 'aws:SourceIp', '10.0.0.0/8', '10.0.0.0/8'],
  ])('%s', (_, key, value, shown) => {
    const condition = concealedCondition(JSON.stringify({ StringEquals: { [key]: value } }), conceal);
    expect(JSON.parse(condition)).toEqual({ StringEquals: { [key]: shown } });
  });
});
