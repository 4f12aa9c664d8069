import { join, resolve } from 'node:path';
import { StagekitError } from '@stagekit/core/internal';
import { writeFileAtomically } from '@stagekit/core/internal/util/files';
import { dump } from 'js-yaml';
import { readMembers, shippedFiles, tarOf, zipOf } from '../files.js';
import type { Project } from '../project.js';

/** Resolves to the archive's path. `content` stands in for the folder's serverless.yml. */
export async function pack(project: Project, content?: object): Promise<string> {
  const { format = 'zip', path = project.dir } = project.options;
  if (format !== 'zip' && format !== 'tar') throw new StagekitError('INVALID_OPTION', '--format must be zip or tar.');
  if (typeof path !== 'string') throw new StagekitError('INVALID_OPTION', '--path must be a folder.');
  const { type, version } = await project.definition();
  const stem = type.replace(/^@/, '').replace(/[^\w.-]+/g, '-');
  const target = join(resolve(path), `${stem}${version === undefined ? '' : `@${version}`}.${format}`);
  const isArchive = (name: string): boolean =>
    name.replace(/^.*\//, '').replace(/(@[^@]+)?\.(zip|tar)$/, '\0') === `${stem}\0`;
  const files = shippedFiles(project.dir).filter(
    ({ name }) => !isArchive(name) && !(content && name === 'serverless.yml'),
  );
  const members = readMembers(files, project.dir);
  if (content)
    members.push({ name: 'serverless.yml', mode: 0o644, content: Buffer.from(dump(content, { skipInvalid: true })) });
  await writeFileAtomically(target, await (format === 'zip' ? zipOf(members) : tarOf(members)));
  project.log(`Packaged ${members.length} files in ${target}.`);
  return target;
}
