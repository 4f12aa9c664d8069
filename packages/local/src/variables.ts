// `${ssm:…}`, `${cf:…}`, `${s3:…}` and `${aws:accountId}` without AWS.
import { isRecord, LOCAL_ACCOUNT_ID, valueAt, type Serverless } from '@stagekit/core/internal';
import { answerVariables, settledSetting, unresolvedTexts } from '@stagekit/core/internal/host/variables';
import { lineToAdd, parameterOf, textOf } from './given-values.js';

interface Missing {
  parameters: Set<string>;
  stacks: Set<string>;
}

/** A name that had a fallback is no longer in the text of any variable. One that is put together never was. */
function hintsFor({ parameters, stacks }: Missing, texts: string[]): string[] {
  const unresolved = texts.join('\n');
  const spelledOut = [...parameters].filter((name) => unresolved.includes(name));
  const isPutTogether = spelledOut.length === 0 && unresolved.includes('ssm');
  const outputs = [...unresolved.matchAll(/\bcf(?:\([^)]*\))?:(?:\$\{[^}]*\}|[^.\s])+\.(\w+)/g)];
  return [
    ...(isPutTogether ? [...parameters] : spelledOut).map((name) => lineToAdd('parameters', name)),
    ...outputs.flatMap(([variable, key = '']) => {
      const named = [...stacks].filter((stack) => variable.includes(`:${stack}.`));
      return (named.length > 0 ? named : [...stacks]).map((stack) => lineToAdd('outputs', stack, key));
    }),
  ];
}

/** Returns the function to call once the variables are resolved. */
export function answerLocally(serverless: Serverless): () => void {
  const missing: Missing = { parameters: new Set(), stacks: new Set() };
  const given = (...path: string[]): Promise<unknown> =>
    settledSetting(serverless, ['custom', 'stagekit', 'local', ...path]);

  const restore = answerVariables(serverless, {
    accountId: LOCAL_ACCOUNT_ID,
    async parameter(selector) {
      // A version or a label may follow the name.
      const name = selector.replace(/^([^:]+):[\w.-]+$/, '$1');
      const value = await given('parameters', name);
      if (value !== undefined && value !== null) return parameterOf(name, value);
      missing.parameters.add(name);
      return undefined;
    },
    async outputs(stack) {
      const outputs = await given('outputs', stack);
      missing.stacks.add(stack);
      if (!isRecord(outputs)) return {};
      return Object.fromEntries(Object.keys(outputs).map((key) => [key, textOf(valueAt(outputs, key))]));
    },
  });

  // An error of ours would break the variable's fallback, and no hook runs after the host's own.
  const explain = (): void => {
    const hints = new Set(hintsFor(missing, unresolvedTexts(serverless)));
    if (process.exitCode && hints.size > 0) {
      process.stderr.write(`\nWith --local, AWS is not asked for values.\n${[...hints].join('\n')}\n`);
    }
  };
  process.once('exit', explain);
  return () => {
    restore();
    process.off('exit', explain);
  };
}
