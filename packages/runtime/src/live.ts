import { getParameters, getSecretValue } from './calls.js';
import { SecretsError } from './errors.js';
import { parseLiveSource, type LiveSource } from './live-source.js';
import { fieldsOf } from './manifest.js';
import type { Services } from './services.js';

const PARAMETERS_PER_CALL = 10;

/** The distinct ids of one store, each with its region. */
const idsIn = (store: LiveSource['store'], sources: LiveSource[]): Map<string, string | undefined> =>
  new Map(sources.filter((source) => source.store === store).map(({ id, region }) => [id, region]));

async function parameters(services: Services, regions: Map<string, string | undefined>): Promise<Map<string, string>> {
  const batches = [...new Set(regions.values())].flatMap((region) => {
    const ids = [...regions.keys()].filter((id) => regions.get(id) === region);
    return Array.from({ length: Math.ceil(ids.length / PARAMETERS_PER_CALL) }, () =>
      getParameters(services, ids.splice(0, PARAMETERS_PER_CALL), region),
    );
  });
  return new Map((await Promise.all(batches)).flat());
}

// A call for each secret, side by side: BatchGetSecretValue can only be granted on every resource.
async function managedSecrets(
  services: Services,
  regions: Map<string, string | undefined>,
): Promise<Map<string, string>> {
  return new Map(
    await Promise.all(
      [...regions].map(async ([id, region]) => [id, await getSecretValue(services, id, region)] as const),
    ),
  );
}

function valueOf(text: string, { id, field }: LiveSource): string {
  if (field === undefined) return text;
  const fields = fieldsOf(text);
  if (!fields) throw new SecretsError('MALFORMED', `${id} is not a JSON object, so it has no key "${field}".`);
  const value = Object.hasOwn(fields, field) ? fields[field] : null;
  if (value === null) throw new SecretsError('NOT_FOUND', `${id} has no key "${field}".`);
  return typeof value === 'string' ? value : JSON.stringify(value);
}

export async function fetchLive(
  services: Services,
  live: [name: string, source: string][],
): Promise<Record<string, string>> {
  const named = live.map(([name, text]) => {
    const source = parseLiveSource(text);
    if (!source)
      throw new SecretsError('MALFORMED', `The source of the live secret ${name} is not known. Update stagekit.`);
    return { name, ...source };
  });
  const [ssm, secretsmanager] = await Promise.all([
    parameters(services, idsIn('ssm', named)),
    managedSecrets(services, idsIn('secretsmanager', named)),
  ]);
  const fetched = { ssm, secretsmanager };
  return Object.fromEntries(named.map((one) => [one.name, valueOf(fetched[one.store].get(one.id) as string, one)]));
}
