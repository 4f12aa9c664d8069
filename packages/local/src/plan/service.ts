import { serviceContext } from '@stagekit/cloudformation/internal';
import { convertForLocalRun } from '@stagekit/cloudformation/internal/sub-variables/environment';
import { valueAt, type EnvironmentPipeline, type Serverless, type Template } from '@stagekit/core/internal';
import { eventNamingOf } from '@stagekit/core/internal/host/event-naming';
import type { Config } from '../config.js';
import { LocalStack } from './stack.js';
import { localTemplate } from './template.js';

/** With `#{…}` read as the sub-variables plugin reads it when packaging. */
function withSubVariables(template: Template, serverless: Serverless): Template {
  const { custom, functions } = serverless.service;
  const service = {
    resources: template,
    functionKeys: Object.keys(functions),
    naming: eventNamingOf(serverless),
    ignore: [valueAt(custom, 'subVariables', 'ignore') ?? []].flat().map(String),
  };
  const converted = (section: string): unknown => convertForLocalRun(template[section] ?? {}, [section], service);
  return { ...template, Conditions: converted('Conditions'), Resources: converted('Resources') } as Template;
}

/** The stack of the service as it now is. `endpoint` is the front's address. */
export function stackOf(
  serverless: Serverless,
  pipeline: EnvironmentPipeline,
  config: Config,
  endpoint: string,
): LocalStack {
  const { service } = serverless;
  const naming = eventNamingOf(serverless);
  const { template, labels, notices } = localTemplate(service, naming);
  const context = serviceContext(
    {
      provider: service.provider,
      resources: pipeline.has('substitute') ? withSubVariables(template, serverless) : template,
    },
    { stackName: naming.getStackName(), region: serverless.getProvider('aws').getRegion() },
  );
  const mapOf = (name: string): Record<string, unknown> => ({
    ...(valueAt(service.custom, 'export-env', name) as object),
  });
  return new LocalStack({
    context,
    endpoint,
    labels,
    notices,
    functionKeys: new Map(Object.entries(service.functions).map(([key, { name = key }]) => [name, key])),
    parameters: config.parameters,
    standIns: {
      refMap: mapOf('refMap'),
      getAttMap: mapOf('getAttMap'),
      importValueMap: { ...mapOf('importValueMap'), ...config.imports },
    },
  });
}
