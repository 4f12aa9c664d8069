import { checkLeftovers } from './leftovers';
import { ConvertedPlaces, convertTemplate } from './template';

const config = { ignore: [] };
const queue = (QueueName: string) => ({ Type: 'AWS::SQS::Queue', Properties: { QueueName } });

test('a pseudo parameter with one colon is refused, with the right spelling', () => {
  expect(() => convertTemplate({ Resources: { Jobs: queue('#{AWS:AccountId}') } }, config)).toThrow(
    'Did you mean "AWS::AccountId"?',
  );
});

test('a name that a plugin adds after the early pass is converted by the last, and an escape only once', () => {
  const converted = new ConvertedPlaces();
  const written = { Resources: { A: queue('##{A}-#{Late}'), B: queue('##{A}') } };
  const early = convertTemplate(written, config, { converted, isEarly: true });
  const { Resources } = convertTemplate({ Resources: { ...early.Resources, Late: queue('x') } }, config, { converted });
  expect(Resources!.A.Properties!.QueueName).toEqual({ 'Fn::Sub': '#{A}-${Late}' });
  expect(Resources!.B.Properties!.QueueName).toBe('#{A}');
});

test('a variable that went into a nested stack as text is refused', () => {
  const templates = [{ template: {} }, { stack: 'Child', template: { Resources: { A: queue('#{Typo}') } } }];
  expect(() => checkLeftovers(templates, config, new ConvertedPlaces(), jest.fn())).toThrow(
    '#{Typo} in Resources.A.Properties.QueueName of Child',
  );
});

test('a variable where CloudFormation takes no function gets a warning', () => {
  const warn = jest.fn();
  checkLeftovers(
    [{ template: { Description: 'In #{AWS::Region}, #{whatever}' } }],
    config,
    new ConvertedPlaces(),
    warn,
  );
  expect(warn.mock.calls).toEqual([[expect.stringMatching(/text:\n +- #\{AWS::Region\} in Description\nTo keep/)]]);
});
