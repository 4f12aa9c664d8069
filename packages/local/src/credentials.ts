// What a handler is told of AWS, so that nothing it does can be signed for a real account.
import { devNull } from 'node:os';
import { LOCAL_ACCOUNT_ID } from '@stagekit/core/internal';

/** LocalStack takes a key of twelve digits for the account. */
export const CREDENTIALS = { accessKeyId: LOCAL_ACCOUNT_ID, secretAccessKey: 'local' };

/** Every variable that gives an SDK credentials, or an address other than ours. */
const REAL =
  /^(AWS|AMAZON)_(ACCESS_KEY|SECRET_|SESSION_TOKEN|SECURITY_TOKEN|ACCOUNT_ID|(DEFAULT_)?PROFILE|CREDENTIAL_|CONTAINER_|WEB_IDENTITY_|ROLE_(ARN|SESSION_NAME)$|BEARER_TOKEN|ENDPOINT_URL|IGNORE_CONFIGURED_|USE_(FIPS|DUALSTACK)_|SDK_LOAD_CONFIG)/i;

/** What any program needs to use the local resources. */
export const accessVariables = (endpoint: string, region: string): Record<string, string> => ({
  AWS_ENDPOINT_URL: endpoint,
  AWS_REGION: region,
  AWS_ACCESS_KEY_ID: CREDENTIALS.accessKeyId,
  AWS_SECRET_ACCESS_KEY: CREDENTIALS.secretAccessKey,
});

export function handlerEnvironment(
  environment: Record<string, string | undefined>,
  endpoint: string,
  region: string,
): Record<string, string> {
  const kept: Record<string, string> = {};
  for (const [name, value] of Object.entries(environment)) {
    if (value !== undefined && !REAL.test(name)) kept[name] = value;
  }
  const hasProxy = Object.keys(kept).some((name) => /^(http|all)_proxy$/i.test(name));
  const unproxied = [kept.no_proxy ?? kept.NO_PROXY ?? [], '127.0.0.1'].flat().join(',');
  return {
    ...kept,
    ...(hasProxy && { no_proxy: unproxied, NO_PROXY: unproxied }),
    ...accessVariables(endpoint, region),
    // A handler that names a profile in its code must not find it either.
    AWS_SHARED_CREDENTIALS_FILE: devNull,
    AWS_CONFIG_FILE: devNull,
    AWS_EC2_METADATA_DISABLED: 'true',
  };
}
