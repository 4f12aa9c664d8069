import { createService, HOSTS, type Host } from '../bed';

test.each(Object.keys(HOSTS) as Host[])('a plan straight after a deploy is empty on %s', async (host) => {
  const service = await createService({
    aws: true,
    host,
    files: { 'tools/notes.txt': 'a layer' },
    config: {
      plugins: ['serverless-stagekit'],
      custom: {
        stagekit: { protect: ['dev'] },
        kmsKeyAddRoleStatement: true,
        encrypted: { PASSWORD: '${env:PASSWORD}' },
        alerts: { topics: { alarm: 'alarms' }, alarms: ['functionErrors'] },
      },
      provider: { deploymentMethod: 'direct' },
      layers: { tools: { path: 'tools' } },
      functions: {
        api: {
          handler: 'handler.main',
          environment: { PASSWORD: '${self:custom.encrypted.PASSWORD}' },
          events: [{ http: 'GET /orders' }],
        },
      },
    },
  });
  const env = { PASSWORD: 'correct-horse-battery' };
  await service.sls('deploy', { env });
  const { stdout } = await service.sls('plan --exit-code --format json', { env });
  expect(JSON.parse(stdout)).toMatchObject({ deployed: true, changes: [], permissions: [], outputs: [] });
});
