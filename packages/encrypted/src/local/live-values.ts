import type { AwsOptions } from '@stagekit/core/internal/aws';
import { fetchLive } from '@stagekit/runtime/internal/live';
import { signedServices } from '@stagekit/runtime/internal/signed-services';
import { credentialsOf } from '../aws/credentials.js';

/** No wrapper runs locally, so the live values are fetched once, as it would fetch them, with the user's credentials. */
export function fetchLiveValues(options: AwsOptions, live: [string, string][]): Promise<Record<string, string>> {
  const { region, endpoint } = options;
  const variables = endpoint === undefined ? process.env : { AWS_ENDPOINT_URL: endpoint };
  return fetchLive(signedServices({ region, variables, credentials: credentialsOf(options) }), live);
}
