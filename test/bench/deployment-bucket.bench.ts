import { createService } from '../bed';
import { peer, type Benchmark } from './benchmark';

const PEER = 'serverless-deployment-bucket';
const OPTIONS = { versioning: true, blockPublicAccess: true, tags: [{ Key: 'team', Value: 'core' }] };

export default {
  title: 'Calls on the deployment bucket',
  method:
    'The S3 calls on the bucket itself that a plugin adds to a repeat `sls deploy`, counted at the emulator against a deploy without a plugin. ' +
    'The three options are `versioning`, `blockPublicAccess` and `tags`. deployment-bucket also asks STS for the account, once.',
  async run() {
    const service = await createService({ aws: true, link: peer(PEER) });
    const name = `bench-${service.aws.id}`;
    async function deploy(plugins: string[], deploymentBucket?: object) {
      service.configure({ plugins, provider: { deploymentBucket: { name } }, custom: { deploymentBucket } });
      service.aws.calls.length = 0;
      await service.sls('deploy');
      const calls = service.aws.calls.filter(({ url }) => new RegExp(`^/${name}/?(\\?|$)`).test(url));
      return { all: calls.length, writes: calls.filter(({ method }) => /PUT|DELETE/.test(method)).length };
    }
    await deploy(['serverless-stagekit/deployment-bucket'], OPTIONS);
    const bare = await deploy([]);
    const rows: (string | number)[][] = [['Plugin', 'Options', 'Added calls', 'Writes among them']];
    for (const plugin of ['serverless-stagekit/deployment-bucket', PEER]) {
      for (const options of [OPTIONS, undefined]) {
        const { all, writes } = await deploy([plugin], options);
        rows.push([plugin, options ? 'three' : 'none', all - bare.all, writes - bare.writes]);
      }
    }
    return rows;
  },
} satisfies Benchmark;
