// Without the early loader, `${env:NAME, 'default'}` has become its default before any plugin can set NAME.
import { relative } from 'node:path';
import { bulleted, ownListing, type Serverless } from '@stagekit/core/internal';
import { WrittenService, type WrittenVariable } from '@stagekit/core/internal/host/written';

/** The names of a variable's `env:` choices that gave way to a fallback which does not read the files either. */
function defaultedNames({ choices }: WrittenVariable, written: WrittenService): string[] {
  return choices.flatMap((choice, index) => {
    const next = choices[index + 1];
    const isDefaulted = next !== undefined && !('source' in next && next.source === 'dotenv');
    return 'source' in choice && choice.source === 'env' && isDefaulted ? (written.textOf(choice.address) ?? []) : [];
  });
}

/** `lateNames` are those that an env file set after the framework had resolved `${env:…}`. */
export function staleDefaults(serverless: Serverless, lateNames: ReadonlySet<string>): string | undefined {
  const { serviceDir, configurationFilename, service } = serverless;
  const written = new WrittenService(serverless);
  const places = written.variables().flatMap((variable) =>
    defaultedNames(variable, written)
      .filter((name) => lateNames.has(name))
      .flatMap((name) =>
        written.linesOf(variable).map((line) => `${name} at ${relative(serviceDir, variable.file)}${line}`),
      ),
  );
  if (places.length === 0) return undefined;
  const folder = ownListing(service, 'dotenv') === '@stagekit/dotenv' ? '@stagekit/dotenv' : 'serverless-stagekit';
  const heading = 'An env file sets these, but the framework had already taken the default of their ${env:…}:';
  return [
    bulleted(heading, [...new Set(places)]),
    `To use the files' values, put this line into ${configurationFilename}:`,
    `  useDotenv: \${file(./node_modules/${folder}/early.js):load, null}`,
  ].join('\n');
}
