import { readRequest } from './request.js';
import { guardTarget, stagesOf } from './stages.js';

test.each([
  [{ 'target-stage': 'live' }, { source: 'dev', target: 'live' }],
  [{ 'target-stack': 'shop-live' }, { source: 'dev', target: 'live' }],
  [{ 'target-region': 'eu-west-1' }, { source: 'dev', target: 'dev' }],
  [{ 'target-endpoint': 'http://localhost:8000' }, { source: 'dev' }],
  [{ 'source-table': 'a', 'target-table': 'b' }, {}],
])('%j copies between the stages %j', (options, stages) => {
  expect(stagesOf(readRequest(options), 'shop', 'dev')).toEqual(stages);
});

test.each([
  ['production', 1],
  ['eu-prod', 1],
  ['products', 0],
])('the unprotected stage %s gets %i warnings that show the setting', (target, count) => {
  const warning = jest.fn();
  guardTarget({ target }, 'dev', { protect: ['main'] }, { warning });
  expect(warning.mock.calls).toEqual(Array(count).fill([expect.stringContaining(`protect: [${target}]`)]));
});
