// sub-variables replaces some of the host's schema definitions by name, so a host that renames one must fail here.
import { createService, HOSTS, type Host } from '../bed';

test.each(Object.keys(HOSTS) as Host[])(
  '%s takes #{…} where it wants an ARN, and still no other text',
  async (host) => {
    const statements = [
      { Effect: 'Allow', Action: 'sqs:*', Principal: { AWS: '#{Account}' }, Resource: '#{Jobs.Arn}' },
    ];
    const accessConfigurations = {
      saslScram512Auth: 'arn:aws:secretsmanager:#{AWS::Region}:#{AWS::AccountId}:secret:s',
    };
    const kafka = { accessConfigurations, bootstrapServers: ['localhost:9092'], topic: 'orders' };
    const service = await createService({
      host,
      config: {
        plugins: ['serverless-stagekit/sub-variables'],
        configValidationMode: 'error',
        provider: { iam: { role: { statements } }, kmsKeyArn: '#{Key.Arn}', layers: ['not-an-arn'] },
        functions: { api: { handler: 'handler.main', events: [{ kafka }] } },
      },
    });
    const { output } = await service.sls('print', { fails: true });
    expect(output.match(/at '[\w.]+'/g)).toEqual(["at 'provider.layers.0'"]);
  },
);
