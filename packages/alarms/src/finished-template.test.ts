import { checkFinishedTemplate } from './finished-template.js';

const alarm = (Ref) => ({ Properties: { AlarmActions: [{ Ref }] } });

test('a topic that is neither a resource nor a parameter stops packaging', () => {
  const template = { Parameters: { Team: {} }, Resources: { Pager: {}, A: alarm('Pagr'), B: alarm('Team') } };
  expect(() => checkFinishedTemplate(template, ['A', 'B'], () => {})).toThrow(/Pagr is no resource.*"Pager"\?$/);
});

test.each([
  [500, 0],
  [501, 1],
])('a stack of %d resources gets %d pointers to externalStack', (length, count) => {
  const Resources = Object.fromEntries(Array.from({ length }, (_, n) => [`R${n}`, alarm('R0')]));
  const warnings = [];
  checkFinishedTemplate({ Resources }, ['R1'], (text) => warnings.push(text));
  expect(warnings).toEqual(Array(count).fill(expect.stringContaining('externalStack')));
});
