// A function as AWS holds it after a deployment.
import { createHash, randomUUID } from 'node:crypto';
import { mkdirSync, mkdtempSync, writeFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { Lambda } from '@aws-sdk/client-lambda';
import { jsonAnswer } from './calls';
import { ROOT, type Service } from './service';

export async function deployedVariables(service: Service, name: string): Promise<Record<string, string>> {
  const { Environment } = await service.aws.client(Lambda).getFunctionConfiguration({ FunctionName: name });
  return Environment?.Variables ?? {};
}

/** The emulator runs no code without Docker. This runs the packaged zip, with the deployed variables and the SDK. */
export async function invokePackaged(service: Service, name: string, event: object) {
  const { Handler } = await service.aws.client(Lambda).getFunctionConfiguration({ FunctionName: name });
  const task = mkdtempSync(join(service.root, 'task-'));
  for (const [path, bytes] of Object.entries(service.zip())) {
    mkdirSync(dirname(join(task, path)), { recursive: true });
    writeFileSync(join(task, path), bytes);
  }
  const script = `const [file, key, event] = process.argv.slice(1);
    import(url.pathToFileURL(file + (fs.existsSync(file + '.mjs') ? '.mjs' : '.js')))
      .then((module) => (module[key] ?? module.default[key])(JSON.parse(event), {}))
      .then((result) => console.log(JSON.stringify(result ?? null)));`;
  const [file, key] = Handler!.split('.');
  const runtime = { AWS_REGION: 'us-east-1', NODE_PATH: join(ROOT, 'node_modules') };
  const env = { ...(await deployedVariables(service, name)), ...runtime };
  return JSON.parse((await service.node(['-e', script, join(task, file), key, JSON.stringify(event)], { env })).stdout);
}

/** Collects what is sent to any queue. The emulator would try to run the queue's function in Docker. */
export function standInForQueue(service: Service): { body: string }[] {
  const records: { body: string }[] = [];
  service.aws.intercept(({ action, body }) => {
    if (action !== 'SendMessage') return undefined;
    const { MessageBody } = JSON.parse(body);
    records.push({ body: MessageBody });
    return jsonAnswer({
      MessageId: randomUUID(),
      MD5OfMessageBody: createHash('md5').update(MessageBody).digest('hex'),
    });
  });
  return records;
}
