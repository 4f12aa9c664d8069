// Outside a function's environment, a secret is plain text in the template. Only the user's files say what it is.
import { valueAt, type Serverless } from '@stagekit/core/internal';
import { WrittenService } from '@stagekit/core/internal/host/written';
import { propertiesIn } from '@stagekit/core/internal/util/walk';

const READS_A_SECRET = /\b(secrets(\([^)]*\))?:|ssm(\([^)]*\))?:\/aws\/reference\/secretsmanager\/)/;

/** The texts of the packaged service that a secret's variable has a part in. */
export function writtenSecrets(serverless: Serverless, service: object): string[] {
  const written = new WrittenService(serverless);
  const variables = written.variables().filter((variable) => READS_A_SECRET.test(variable.written));
  if (variables.length === 0) return [];
  // This copy keeps the shape of the files, where the service has merged its lists of resources and functions.
  const configuration = valueAt(service, 'initialServerlessConfig') ?? service;
  const isMade = (path: readonly unknown[]): boolean => String(path.at(-1)).endsWith('CloudFormationTemplate');
  return [...propertiesIn(configuration, isMade)].flatMap(({ holder, key, path }) => {
    const value = holder[key];
    if (typeof value !== 'string') return [];
    const text = written.at(path.map(String)).value;
    return typeof text === 'string' && variables.some((variable) => text.includes(variable.written)) ? value : [];
  });
}
