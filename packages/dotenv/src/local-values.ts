// `.env.local` holds one machine's values, and is loaded for every stage.
import type { Serverless } from '@stagekit/core/internal';
import { WrittenService } from '@stagekit/core/internal/host/written';
import { loadEnv, type Variable } from '@stagekit/envfile/internal';
import { SCHEMA_PLACE } from '@stagekit/envfile/internal/declared';
import { listed } from './findings.js';
import type { Loaded } from './loader.js';

/** The names whose value would be another without the file, also through a `$NAME` in some other file. */
function namesShapedBy(file: string, dir: string, loaded: Loaded): string[] {
  const { settings, environment, shell, files, variables } = loaded;
  const path = files.filter((one) => one !== file);
  const request = { dir, settings: { ...settings, path }, environment, shell };
  try {
    const without = loadEnv(request).variables;
    const valueWithout = (name: string): string | undefined => without.get(name)?.value ?? shell[name];
    const isDefault = ({ source }: Variable): boolean => source !== 'shell' && source.file === SCHEMA_PLACE;
    return [...variables]
      .filter(([name, one]) => !isDefault(one) && valueWithout(name) !== one.value)
      .map(([name]) => name);
  } catch {
    // The other files cannot do without this one, so any value may depend on it.
    return [...variables.keys()];
  }
}

/** The names that the configuration takes from the loaded files. */
function namesUsedBy(serverless: Serverless, { seenByHost }: Loaded): string[] {
  const written = new WrittenService(serverless);
  return written
    .variables()
    .flatMap(({ choices }) => choices.filter((choice) => 'source' in choice))
    .flatMap(({ source, params, address }) => {
      const name = written.textOf(address) ?? '';
      const isFromFiles = source === 'dotenv' ? !params : source === 'env' && Object.hasOwn(seenByHost, name);
      return isFromFiles ? name : [];
    });
}

/** A warning for a command that ships a stage other than dev. */
export function shippedLocalValues(serverless: Serverless, loaded: Loaded, injected: string[]): string | undefined {
  const file = loaded.files.find((one) => one === `${loaded.settings.basePath ?? ''}.env.local`);
  if (file === undefined) return undefined;
  const shipped = new Set([...injected, ...namesUsedBy(serverless, loaded)]);
  const names = namesShapedBy(file, serverless.serviceDir, loaded).filter((name) => shipped.has(name));
  if (names.length === 0) return undefined;
  const stage = serverless.getProvider('aws').getStage();
  return (
    `The stage "${stage}" gets ${listed(names)} from ${file}, which holds this machine's own values. ` +
    `Move them to ${loaded.settings.basePath ?? ''}.env.development.local, or set them for this stage in a stronger file.`
  );
}
