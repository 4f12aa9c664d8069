// What Lambda refuses, or fails on at the first call, and a template alone does not show.
import { isRecord } from '@stagekit/core/internal';
import { MEGABYTE } from '@stagekit/core/internal/util/files';
import { sum } from '@stagekit/core/internal/util/lists';
import { variablesOf } from '../changes/functions.js';
import { asReference } from '../stacks/references.js';
import { FUNCTION, ownIdOf, type Resource, type Resources } from '../stacks/types.js';
import { resourcePath, type Fault } from '../types.js';
import { searchFor } from './handlers.js';
import type { Zip } from './zips.js';

const MOST_UNZIPPED_MB = 250;
const MOST_UPLOADED_MB = 50;

interface Packaged {
  logicalId: string;
  resource: Resource;
  zip: Zip;
  /** Undefined for a layer that is not part of this package. */
  layers: (Zip | undefined)[];
}

const inMegabytes = (bytes: number): string => `${Math.ceil(bytes / MEGABYTE)} MB`;

function handlerFaults({ logicalId, resource, zip, layers }: Packaged): Fault[] {
  const { Handler, Runtime } = resource.Properties;
  if (typeof Handler !== 'string' || typeof Runtime !== 'string') return [];
  const search = searchFor(Handler, Runtime);
  if (!search || search.inFunction.some((file) => zip.files.has(file))) return [];
  if (layers.some((layer) => search.inLayer.some((file) => layer?.files.has(file)))) return [];
  const hasForeignLayer = layers.includes(undefined);
  // A layer may be the runtime itself, or a wrapper that runs the handler as a script.
  if (hasForeignLayer && Runtime.startsWith('provided')) return [];
  if (layers.length > 0 && zip.files.has(Handler)) return [];
  const advice = hasForeignLayer ? 'It works only if a layer has it.' : 'Check the path and package.patterns.';
  return [
    {
      rule: 'handler-missing',
      severity: hasForeignLayer ? 'warning' : 'error',
      message: `The handler ${Handler} needs ${search.name}, which is not in ${zip.name}. ${advice}`,
      path: resourcePath(logicalId, 'Properties', 'Handler'),
    },
  ];
}

function sizeFaults({ logicalId, zip, layers }: Packaged): Fault[] {
  const path = resourcePath(logicalId, 'Properties', 'Code');
  const unzipped = sum([zip, ...layers].map((one) => one?.unzippedBytes ?? 0));
  if (unzipped > MOST_UNZIPPED_MB * MEGABYTE) {
    const subject = layers.some(Boolean) ? `${zip.name} and the layers unzip` : `${zip.name} unzips`;
    const message = `${subject} to ${inMegabytes(unzipped)}, and Lambda takes ${MOST_UNZIPPED_MB} MB. Leave files out with package.patterns.`;
    return [{ rule: 'zip-too-large', severity: 'error', message, path }];
  }
  if (zip.bytes <= MOST_UPLOADED_MB * MEGABYTE) return [];
  const message = `${zip.name} has ${inMegabytes(zip.bytes)}. A deploy works, but "deploy function" can upload ${MOST_UPLOADED_MB} MB at most.`;
  return [{ rule: 'zip-large', severity: 'warning', message, path }];
}

function variableFaults(logicalId: string, resource: Resource): Fault[] {
  const isPlainMap = (value: unknown): boolean => isRecord(value) && !/^(Ref$|Fn::)/.test(Object.keys(value)[0] ?? '');
  const variables = variablesOf(resource);
  if (!isPlainMap(variables)) return [];
  return Object.entries(variables)
    .filter(([, value]) => Array.isArray(value) || isPlainMap(value))
    .map(([name]) => ({
      rule: 'variable-not-text',
      severity: 'error',
      message: 'It is a list or a map, and a variable holds text.',
      path: resourcePath(logicalId, 'Properties', 'Environment', 'Variables', name),
    }));
}

export function functionFaults(resources: Resources, zips: ReadonlyMap<string, Zip>): Fault[] {
  return [...resources].flatMap(([logicalId, resource]) => {
    if (resource.Type !== FUNCTION) return [];
    const faults = variableFaults(logicalId, resource);
    const zip = zips.get(ownIdOf(logicalId));
    if (!zip || resource.Properties.PackageType === 'Image') return faults;
    const layers = [resource.Properties.Layers ?? []]
      .flat()
      .map((layer) => zips.get(ownIdOf(asReference(layer)?.logicalId ?? '')));
    const packaged = { logicalId, resource, zip, layers };
    return [...faults, ...handlerFaults(packaged), ...sizeFaults(packaged)];
  });
}
