import { hasLocalCloud } from '@stagekit/core/internal';
import { differences } from './diff.js';
import { runWith } from './exec.js';
import { allResolved } from './failures.js';
import { mayWrite, writeFile } from './file.js';
import { formatted } from './formats.js';
import { merged } from './merge.js';
import { withOutputs } from './outputs.js';
import type { Request } from './request.js';
import type { Run, Variables } from './run.js';

/** Resolves what a request needs, and returns the function that delivers it. */
export type Job = () => Promise<() => void | Promise<void>>;

async function exportedVariables(functionKeys: string[], { pipeline, serverless, utils }: Run): Promise<Variables> {
  // The resolve phase leaves only text.
  const variablesOf = (functionKey?: string): Promise<Variables> =>
    pipeline.environmentOf({ consumer: 'export-env', functionKey }) as Promise<Variables>;
  if (functionKeys.length <= 1) return variablesOf(functionKeys[0]);
  const [provider = {}, ...results] = await allResolved([undefined, ...functionKeys].map(variablesOf));
  const { variables, clashes } = merged(
    provider,
    functionKeys.map((key, index) => ({
      key,
      variables: results[index] ?? {},
      ownNames: Object.keys(serverless.service.functions[key]?.environment ?? {}),
    })),
  );
  const joined = (await pipeline.joinedVariables(results)) as Variables;
  for (const { name, winner } of clashes.filter((clash) => !Object.hasOwn(joined, clash.name))) {
    utils.log.warning(`Clash: functions have different values for ${name}. That of "${winner}" is exported.`);
  }
  return { ...variables, ...joined };
}

async function outputsToInclude({ options, config, serverless, resolver, utils }: Run): Promise<Variables> {
  if ((options['include-outputs'] ?? config().includeOutputs) !== true) return {};
  if (!hasLocalCloud(serverless)) return (await resolver()).outputs();
  utils.log.warning('The outputs are left out, since --local has no stack.');
  return {};
}

async function differencesOf(functionKey: string, run: Run): Promise<string[]> {
  const resolver = await run.resolver();
  const [local, deployed] = await Promise.all([
    run.pipeline.environmentOf({ consumer: 'diff', functionKey }) as Promise<Variables>,
    resolver.deployedVariables(functionKey),
  ]);
  const lines = deployed
    ? differences(local, deployed, resolver.unresolvedNames(functionKey))
    : ['the function is not deployed'];
  return lines.map((line) => `${functionKey}: ${line}`);
}

// Lambda's control plane allows an account few calls a second.
const FUNCTIONS_AT_ONCE = 8;

function diffJob(functionKeys: string[], run: Run): Job {
  return async () => {
    const lines: string[] = [];
    for (let start = 0; start < functionKeys.length; start += FUNCTIONS_AT_ONCE) {
      const batch = functionKeys.slice(start, start + FUNCTIONS_AT_ONCE);
      lines.push(...(await Promise.all(batch.map((key) => differencesOf(key, run)))).flat());
    }
    return () => {
      if (lines.length === 0) {
        run.utils.log.success('The deployed environment matches the configuration');
        return;
      }
      run.utils.writeText(lines.join('\n'));
      process.exitCode = 1;
    };
  };
}

/** Undefined when there is nothing to do, so that a file that is kept costs no call. */
export function jobFor({ functionKeys, output }: Request, run: Run): Job | undefined {
  if (output.to === 'diff') return diffJob(functionKeys, run);
  if (output.to === 'file' && !mayWrite(output, run)) return undefined;
  return async () => {
    const [own, outputs] = await Promise.all([exportedVariables(functionKeys, run), outputsToInclude(run)]);
    const variables = withOutputs(own, outputs, run.utils.log.warning);
    if (output.to === 'command') return () => runWith(variables, output.command);
    if (output.to === 'file') return () => writeFile(variables, output, run);
    // The host adds the last line break.
    return () => run.utils.writeText(formatted(variables, output.format).replace(/\n$/, ''));
  };
}
