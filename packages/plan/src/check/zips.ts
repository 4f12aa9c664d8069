import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { basename } from 'node:path';
import { messageOf, StagekitError } from '@stagekit/core/internal';
import { memo } from '@stagekit/core/internal/util/memo';
import { unzipSync } from 'fflate';

export interface Zip {
  name: string;
  /** SHA-256 in base64, as Lambda states it. */
  digest: string;
  bytes: number;
  unzippedBytes: number;
  files: ReadonlySet<string>;
}

/** Reads the zip's directory, and inflates nothing. */
function readZip(path: string): Zip {
  const files = new Set<string>();
  let unzippedBytes = 0;
  try {
    const content = readFileSync(path);
    unzipSync(content, {
      filter({ name, originalSize }) {
        files.add(name.replace(/^\.\//, ''));
        unzippedBytes += originalSize;
        return false;
      },
    });
    const digest = createHash('sha256').update(content).digest('base64');
    return { name: basename(path), digest, bytes: content.length, unzippedBytes, files };
  } catch (cause) {
    throw new StagekitError('INVALID_ZIP', `${path} cannot be read as a zip: ${messageOf(cause)}.`, { cause });
  }
}

/** A zip that many functions share is read once. */
export function readZips(paths: ReadonlyMap<string, string>): Map<string, Zip> {
  const read = memo(readZip);
  return new Map([...paths].map(([logicalId, path]) => [logicalId, read(path)]));
}
