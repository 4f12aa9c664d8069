// Components take any flag, so flags cannot be declared, as util.parseArgs needs them to be.
import { didYouMean, StagekitError } from '@stagekit/core/internal';

const SHORT = new Map([
  ['-s', '--stage'],
  ['-r', '--region'],
  ['-h', '--help'],
]);
const SWITCHES = ['force', 'help', 'verbose'];

export interface Arguments {
  words: string[];
  options: Record<string, string | boolean>;
}

const isFlag = (word: string): boolean => /^--?[a-z]/i.test(word);

export function parseArguments(argv: string[]): Arguments {
  const words: string[] = [];
  const options = new Map<string, string | boolean>();
  const rest = [...argv];
  for (let word = rest.shift(); word !== undefined; word = rest.shift()) {
    if (!isFlag(word)) {
      words.push(word);
      continue;
    }
    const [name = '', attached] = (SHORT.get(word) ?? word).replace(/^--?/, '').split(/=(.*)/s);
    if (name.startsWith('no-') && attached === undefined) options.set(name.slice(3), false);
    else if (!SWITCHES.includes(name))
      options.set(name, attached ?? (rest[0] === undefined || isFlag(rest[0]) ? true : (rest.shift() ?? '')));
    else if (attached === undefined || attached === 'true' || attached === 'false')
      options.set(name, attached !== 'false');
    else throw new StagekitError('INVALID_OPTION', `--${name} takes no value.`);
  }
  return { words, options: Object.fromEntries(options) };
}

const TARGET_FLAGS = ['stage', 'region', 'profile'];

/** A component may take any flag, but passing `--stgae prod` on would run the command against the default stage. */
export function refuseMisspeltTarget(options: Arguments['options']): void {
  for (const target of TARGET_FLAGS.filter((name) => !(name in options))) {
    const near = Object.keys(options).find(
      (name) => name[0]?.toLowerCase() === target[0] && didYouMean(name, [target]),
    );
    if (near === undefined) continue;
    throw new StagekitError(
      'INVALID_OPTION',
      `Nothing was run, because of --${near}.${didYouMean(near, [target])} If it is a component's flag, give --${target} too.`,
    );
  }
}
