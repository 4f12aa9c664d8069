import { isProtectedStage } from './protected-stages';

test.each([
  [['prod'], 'prod', true],
  [['prod'], 'production', false],
  [['staging', 'prod-*'], 'prod-eu', true],
  [['{live,prod}'], 'live', true],
  [[], 'prod', false],
])('with protect: %j, whether %s is protected is %s', (protect, stage, expected) => {
  expect(isProtectedStage({ protect }, stage)).toBe(expected);
});
