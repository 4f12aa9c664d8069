// What only AWS can prove. A check returns what it saw, or throws what is wrong.
import assert from 'node:assert/strict';
import { createHash } from 'node:crypto';
import { KMS } from '@aws-sdk/client-kms';
import type { Deployment } from './deployment';
import { patience } from './patience';

export type Checks = Record<string, (deployment: Deployment) => Promise<string>>;

const initMs = (log: string): string => /Init Duration: ([\d.]+) ms/.exec(log)?.[1] ?? assert.fail('No cold start.');

/** The wrapper's check comes first, while both functions are cold. */
export const secretChecks: Checks = {
  async 'wrapper: cold start'(deployment) {
    const wrapped = await deployment.invoke('secret');
    const digest = createHash('sha256').update(deployment.password).digest('hex');
    assert(wrapped.result === digest, `The handler did not find its secret: ${JSON.stringify(wrapped.result)}`);
    const plain = await deployment.invoke('echo');
    return `Init took ${initMs(wrapped.log)} ms with a secret, and ${initMs(plain.log)} ms without.`;
  },

  async 'key: policy and rotation'(deployment) {
    const { KeyId, AWSAccountId } = (await deployment.key())!;
    const kms = deployment.client(KMS);
    const { Policy } = await kms.getKeyPolicy({ KeyId, PolicyName: 'default' });
    const principals = JSON.parse(Policy!).Statement.flatMap(({ Principal }) => Principal.AWS ?? Principal);
    const strangers = principals.filter((principal) => !String(principal).endsWith(`::${AWSAccountId}:root`));
    assert(strangers.length === 0, `The policy admits ${JSON.stringify(strangers)}.`);
    assert((await kms.getKeyRotationStatus({ KeyId })).KeyRotationEnabled, 'Rotation is off.');
    return 'The policy admits the account alone, and rotation is on.';
  },

  async "key: the role's grant"(deployment) {
    const { result } = await deployment.invoke('secret', { encryptWith: (await deployment.key())!.Arn });
    assert(result === 'AccessDeniedException', `kms:Encrypt gave ${JSON.stringify(result)}.`);
    return 'The role that decrypts may not encrypt.';
  },
};

/** Each field's path and type. Values differ by nature, and so do the headers that a network adds. */
function shapeOf(value: unknown, path = 'event'): string[] {
  if (typeof value !== 'object' || value === null) return [`${path}: ${value === null ? 'null' : typeof value}`];
  const entries = Object.entries(value);
  // An edge-optimized API may capitalize a header's name.
  const ownHeader = entries.filter(([key]) => key.toLowerCase() === 'x-live').map(([, inner]) => ['x-live', inner]);
  const fields = /headers$/i.test(path) ? ownHeader : entries;
  return fields.flatMap(([key, inner]) => shapeOf(inner, `${path}.${key}`));
}

async function eventAt(url: string): Promise<string[]> {
  const headers = { 'Content-Type': 'application/json', 'x-live': 'yes' };
  const response = await fetch(`${url}/a%20b?tag=1&tag=2`, { method: 'POST', headers, body: '{"a":1}' });
  assert(response.ok, `The gateway answered ${response.status}.`);
  return shapeOf(await response.json());
}

async function compareEvents(deployment: Deployment, output: string, path: string): Promise<string> {
  const address = (await deployment.urlOf(output)) + path;
  // A new stage can refuse requests for its first seconds.
  const real = await patience(Math.min(60, deployment.settings.waitSeconds))(() => eventAt(address));
  const server = deployment.start(['offline', 'start', '--httpPort=0', '--lambdaPort=0']);
  try {
    const [, url] = await server.untilOutput(new RegExp(`(http\\S+${path})/[^]*Server ready`));
    const local = await eventAt(url);
    const differences = [
      ...real.filter((field) => !local.includes(field)).map((field) => `only AWS has ${field}`),
      ...local.filter((field) => !real.includes(field)).map((field) => `only offline has ${field}`),
    ];
    assert(differences.length === 0, differences.join('; '));
    return `All ${real.length} fields have the same names and types.`;
  } finally {
    await server.stop('SIGINT');
  }
}

export const offlineChecks: Checks = {
  'offline: REST event': (deployment) => compareEvents(deployment, 'ServiceEndpoint', '/rest'),
  'offline: HTTP API event': (deployment) => compareEvents(deployment, 'HttpApiUrl', '/http'),
};

export const planChecks: Checks = {
  async 'plan: replacement'(deployment) {
    deployment.round = 2;
    // It exits with 1, since a replaced queue loses its messages.
    const { stdout, stderr } = await deployment.start(['plan', '--format', 'json']).finished;
    assert(stdout.startsWith('{'), `"sls plan" failed: ${stderr.slice(-600)}`);
    const actions = new Map(JSON.parse(stdout).changes.map(({ logicalId, action }) => [logicalId, action]));
    const before = await deployment.physicalIds();
    await deployment.sls('deploy');
    const after = await deployment.physicalIds();
    for (const id of ['Renamed', 'Kept']) {
      const happened = before.get(id) === after.get(id) ? 'update' : 'replace';
      assert(actions.get(id) === happened, `${id}: the plan said ${actions.get(id)}, and AWS chose ${happened}.`);
    }
    return `AWS did as planned: ${actions.get('Renamed')} for a new name, ${actions.get('Kept')} for a new timeout.`;
  },
};
