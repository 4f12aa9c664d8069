// The plugin's work in one run of the framework.
import { convertEnvironment, withConditions } from '@stagekit/cloudformation/internal/sub-variables/environment';
import type { SubVariablesService } from '@stagekit/cloudformation/internal/sub-variables/environment';
import { pathMatcher } from '@stagekit/cloudformation/internal/sub-variables/paths';
import type { Environment, Serverless, Template } from '@stagekit/core/internal';
import type { NamedTemplate } from '@stagekit/core/internal/packaging/templates';
import type { Config } from './config.js';
import { checkLeftovers, refuseVariablesInSettings, respeltValues } from './leftovers.js';
import { ConvertedPlaces, convertTemplate } from './template.js';

export class Converter {
  readonly #converted = new ConvertedPlaces();

  constructor(
    private readonly serverless: Serverless,
    private readonly config: () => Config,
    private readonly warn: (message: string) => void,
  ) {}

  environment(variables: Environment, functionKey: string | undefined): Environment {
    return convertEnvironment(variables, functionKey, this.#service());
  }

  conditions(resources: Template): Template {
    return withConditions({ ...this.#service(), resources });
  }

  warnOfRespeltValues(variables: Environment, functionKey: string): void {
    const id = this.serverless.getProvider('aws').naming.getLambdaLogicalId(functionKey);
    const isIgnored = pathMatcher(this.config().ignore);
    const watched = Object.entries(variables).filter(
      ([name]) => !isIgnored(['Resources', id, 'Properties', 'Environment', 'Variables', name]),
    );
    for (const warning of respeltValues(Object.fromEntries(watched), process.env)) this.warn(warning);
  }

  checkSettings(): void {
    refuseVariablesInSettings(this.serverless.service, this.config());
  }

  /** Runs before any plugin splits the template, and again for what plugins have added since. */
  template({ isEarly }: { isEarly: boolean }): void {
    const template = this.serverless.service.provider.compiledCloudFormationTemplate ?? {};
    Object.assign(template, convertTemplate(template, this.config(), { converted: this.#converted, isEarly }));
  }

  checkFinished(templates: NamedTemplate[]): void {
    checkLeftovers(templates, this.config(), this.#converted, this.warn);
  }

  #service(): SubVariablesService {
    const { service } = this.serverless;
    return {
      resources: service.resources ?? {},
      functionKeys: Object.keys(service.functions),
      naming: this.serverless.getProvider('aws').naming,
      ignore: this.config().ignore,
    };
  }
}
