import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { extname, resolve } from 'node:path';
import { messageOf, StagekitError } from '@stagekit/core/internal';
import { partitionOf } from '@stagekit/core/internal/aws';
import { decodeText } from '@stagekit/core/internal/util/files';
import { contentType } from 'mime-types';
import Mustache from 'mustache';
import { siteContent, type Page } from '../aws/site-content.js';
import { shippedFiles, type ShippedFile } from '../files.js';
import type { Values } from '../types.js';
import { BUCKET_NAME } from './aws-s3-bucket.js';
import { REGION, showing, text, type BuiltIn } from './built-in.js';

interface Inputs {
  contentPath: string;
  templateValues: Values;
  contentIndex: string;
  contentError: string;
  hostingRegion?: string;
  hostingDomain: string;
  aliasDomain?: string;
}

const TEMPLATE = /\.(html?|[cm]?js|css|json|txt|xml|svg|webmanifest)$/i;

/** Only a file that names one of the values is a template: a script may hold `{{` for reasons of its own. */
function rendered({ name, path }: ShippedFile, values: Values): Buffer {
  const bytes = readFileSync(path);
  if (!TEMPLATE.test(name)) return bytes;
  const tags = bytes
    .toString('latin1')
    .replaceAll('\0', '')
    .matchAll(/\{\{[{&#^]?\s*([\w-]+)/g);
  if (![...tags].some(([, key = '']) => Object.hasOwn(values, key))) return bytes;
  try {
    return Buffer.from(Mustache.render(decodeText(bytes, name), values));
  } catch (cause) {
    throw new StagekitError('INVALID_TEMPLATE', `${name} is no valid Mustache template: ${messageOf(cause)}`, {
      cause,
    });
  }
}

function pagesIn(folder: string, values: Values): Page[] {
  return shippedFiles(folder).map((file) => {
    // Read again for the upload, so that the whole site is never in memory.
    const content = (): Buffer => rendered(file, values);
    const md5 = createHash('md5').update(content()).digest('hex');
    return { key: file.name, md5, content, contentType: contentType(extname(file.name)) || 'application/octet-stream' };
  });
}

// The first regions have a dash before their name, and all later ones a dot.
const WITH_DASH = /^(us-east-1|us-west-[12]|us-gov-west-1|eu-west-1|sa-east-1|ap-northeast-1|ap-southeast-[12])$/;

export const staticWebsite: BuiltIn<Inputs> = {
  inputTypes: {
    name: text('A label. It names nothing in AWS.'),
    contentPath: text('The folder of its files.', { default: './site' }),
    templateValues: {
      type: 'object',
      default: {},
      description: 'Mustache values for the text files that name one of them.',
    },
    contentIndex: text("A folder's page.", { default: 'index.html' }),
    contentError: text('The page for a missing file.', { default: 'error.html' }),
    hostingRegion: REGION,
    hostingDomain: text("The bucket's name, which must be the domain if one points at it.", {
      default: 'site-${self.instanceId}',
      pattern: BUCKET_NAME,
    }),
    aliasDomain: text('A second bucket, which redirects to `hostingDomain`.', { pattern: BUCKET_NAME }),
  },
  outputTypes: { url: text("The site's address."), bucket: text("The bucket's name.") },
  names: ({ hostingDomain, aliasDomain }) => [
    ['bucket', hostingDomain],
    ['bucket', aliasDomain],
  ],
  folderInput: 'contentPath',
  commands: {
    async deploy(inputs, context, { resources }) {
      const { hostingDomain: name, aliasDomain, hostingRegion: region = context.region } = inputs;
      const pages = pagesIn(resolve(context.rootPath, inputs.contentPath), inputs.templateValues);
      const deployBucket = async (alias: string, settings: Values): Promise<unknown> =>
        (await context.load('aws-s3-bucket', alias, { region, ...settings })).deploy();
      await deployBucket('rootDomainBucket', {
        name,
        website: { index: inputs.contentIndex, error: inputs.contentError },
      });
      await resources.ensure(siteContent, name, pages, region);
      if (aliasDomain !== undefined)
        await deployBucket('wwwDomainBucket', { name: aliasDomain, website: { redirectTo: name } });
      return {
        url: `http://${name}.s3-website${WITH_DASH.test(region) ? '-' : '.'}${region}.${partitionOf(region).urlSuffix}`,
        bucket: name,
      };
    },
    info: showing('url'),
  },
};
