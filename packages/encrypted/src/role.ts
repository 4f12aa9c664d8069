import { isRecord, valueAt, type Service } from '@stagekit/core/internal';
import { parseLiveSource, type LiveSource } from '@stagekit/runtime/internal/formats';

export interface Statement {
  Effect: 'Allow';
  Action: string[];
  Resource: unknown[];
}

const inThisAccount = (service: string, resource: string): object => ({
  'Fn::Sub': `arn:\${AWS::Partition}:${service}:\${AWS::Region}:\${AWS::AccountId}:${resource}`,
});

function resourceOf({ store, id, region }: LiveSource): unknown {
  if (store === 'ssm') {
    const withoutVersion = id.replace(/:[\w.-]+$/, '');
    return region ? withoutVersion : inThisAccount(store, `parameter/${withoutVersion.replace(/^\//, '')}`);
  }
  // Secrets Manager ends each ARN in six random characters.
  if (region) return /-[a-z\d]{6}$/i.test(id) ? id : `${id}-??????`;
  return inThisAccount(store, `secret:${id}-??????`);
}

/** Parameter Store reads such a name from Secrets Manager, with the caller's rights. */
function withReferencedSecret(source: LiveSource): LiveSource[] {
  const id = /^\/aws\/reference\/secretsmanager\/([^:]+)/.exec(source.store === 'ssm' ? source.id : '')?.[1];
  return id === undefined ? [source] : [source, { store: 'secretsmanager', id }];
}

export function statementsFor(keyArn: string | undefined, live: string[]): Statement[] {
  const sources = live.flatMap((text) => parseLiveSource(text) ?? []).flatMap(withReferencedSecret);
  const resourcesIn = (store: LiveSource['store']): unknown[] => {
    const resources = sources.filter((source) => source.store === store).map(resourceOf);
    return [...new Map(resources.map((resource) => [JSON.stringify(resource), resource])).values()];
  };
  const statements: Statement[] = [
    { Effect: 'Allow', Action: ['kms:Decrypt'], Resource: keyArn === undefined ? [] : [keyArn] },
    { Effect: 'Allow', Action: ['ssm:GetParameters'], Resource: resourcesIn('ssm') },
    { Effect: 'Allow', Action: ['secretsmanager:GetSecretValue'], Resource: resourcesIn('secretsmanager') },
  ];
  return statements.filter(({ Resource }) => Resource.length > 0);
}

/** Adds to the role that the host makes, in the spelling that the host will read. Returns the places of other roles. */
export function addStatements(
  { provider, functions }: Pick<Service, 'provider' | 'functions'>,
  added: Statement[],
): string[] {
  const role = valueAt(provider.iam, 'role') ?? {};
  if (!isRecord(role) || Object.keys(role).some((key) => key === 'Ref' || key.startsWith('Fn::')))
    return ['provider.iam.role'];
  if (provider.role) return ['provider.role'];
  const extended = (statements: unknown): unknown[] => [...[statements ?? []].flat(), ...added];
  if (!role.statements && provider.iamRoleStatements) provider.iamRoleStatements = extended(provider.iamRoleStatements);
  else
    provider.iam = {
      ...(provider.iam as object | undefined),
      role: { ...role, statements: extended(role.statements) },
    };
  return Object.keys(functions)
    .filter((key) => functions[key]?.role)
    .map((key) => `functions.${key}.role`);
}
