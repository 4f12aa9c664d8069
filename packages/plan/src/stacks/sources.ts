// Where templates come from: the deployed stacks on one side, and the package and S3 on the other.
import { partsOf } from '@stagekit/cloudformation/internal/partial';
import { isRecord, StagekitError, type Template } from '@stagekit/core/internal';
import { cloudFormationSchema, parseJson, parseYaml, toPlainData } from '@stagekit/core/internal/util/documents';
import type { Account } from '../aws/account.js';
import { asReference } from './references.js';
import type { StackSource } from './types.js';

export function parseTemplate(text: string, name: string): Template {
  const parsed = /^\s*\{/.test(text) ? parseJson(text, name) : parseYaml(text, name, cloudFormationSchema);
  // CloudFormation has no dates: an unquoted `Version: 2012-10-17` is text.
  const json = JSON.stringify(toPlainData(parsed ?? null, name));
  const template: unknown = JSON.parse(/^\s*\{/.test(text) ? json : json.replaceAll('T00:00:00.000Z"', '"'));
  if (!isRecord(template)) throw new StagekitError('INVALID_TEMPLATE', `${name} is not a CloudFormation template.`);
  return template;
}

/** Undefined when the stack is not deployed. A nested stack is read itself: its old address may hold a newer file. */
export async function deployedSource(account: Account, stackName: string): Promise<StackSource | undefined> {
  const text = await account.templateText(stackName);
  if (text === undefined) return undefined;
  return {
    template: parseTemplate(text, `The template of stack "${stackName}"`),
    async nested(logicalId) {
      const stack = (await account.resources(stackName)).get(logicalId);
      return stack && deployedSource(account, stack.physicalId);
    },
  };
}

/** The bucket and key of an object, from either style of S3 address. */
export function s3ObjectOf(url: string): { bucket: string; key: string; region?: string } | undefined {
  const pattern =
    /^https:\/\/(?:([^/]+)\.)?s3(?:[.-](?:dualstack\.)?([a-z]+(?:-[a-z]+)+-\d))?\.amazonaws\.[a-z.]+\/(.+)$/;
  const [, host, region, path] = pattern.exec(url) ?? [];
  if (path === undefined) return undefined;
  const [bucket = '', ...key] = host === undefined ? path.split('/') : [host, path];
  return { bucket, key: key.join('/'), region };
}

interface Reach {
  /** The templates that the deploy will upload, by their stack's logical id. */
  inPackage: ReadonlyMap<string | undefined, Template>;
  /** Without it, only the package is looked into. */
  account?: Account;
  stackName: string;
}

/** A part of an address, which may name a bucket of the deployed stack. */
async function textOfPart(part: unknown, account: Account, stackName: string): Promise<string> {
  if (typeof part === 'string') return part;
  const { logicalId = '', attribute } = asReference(part) ?? {};
  const deployed = attribute === undefined ? (await account.resources(stackName)).get(logicalId) : undefined;
  if (deployed) return deployed.physicalId;
  throw new StagekitError('TEMPLATE_UNREACHABLE', 'Its TemplateURL is known only during a deploy.');
}

async function templateAt(url: unknown, { account, stackName }: Reach): Promise<Template | undefined> {
  if (!account) return undefined;
  const address = (await Promise.all(partsOf(url).map((part) => textOfPart(part, account, stackName)))).join('');
  const object = s3ObjectOf(address);
  if (!object)
    throw new StagekitError('TEMPLATE_UNREACHABLE', 'Its TemplateURL is not the https address of an S3 object.');
  return parseTemplate(await account.objectText(object), `s3://${object.bucket}/${object.key}`);
}

export function packagedSource(template: Template, reach: Reach): StackSource {
  return {
    template,
    async nested(logicalId, url) {
      const nested = reach.inPackage.get(logicalId) ?? (await templateAt(url, reach));
      return nested && packagedSource(nested, reach);
    },
  };
}
