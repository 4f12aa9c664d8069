// The adapter that runs a class on this engine: its state, its output and its credentials.
import { format } from 'node:util';
import { isRecord, StagekitError } from '@stagekit/core/internal';
import { toPlainData } from '@stagekit/core/internal/util/documents';
import type { ComponentClass, Credentials, Host } from '../classes/component.js';
import { callMethod, type ClassMethod } from '../classes/methods.js';
import { randomId } from '../classes/utils.js';
import { masked } from '../environment.js';
import type { Project } from '../project.js';
import { CLASS_APP_ID, markAsClass } from '../state/format.js';
import type { Values } from '../types.js';
import type { Instance } from './instance.js';

/** Classes bring aws-sdk v2, which knows neither our flags nor our env files, and cannot ask for an MFA code. */
async function credentialsOf({ aws, environment }: Project): Promise<Credentials> {
  const { credentials, profile } = aws;
  if (typeof credentials === 'function' && (profile ?? environment.get('AWS_PROFILE'))) {
    // A profile that the shell happens to name must not stop a class that has no use for AWS.
    const found = await (profile === undefined ? credentials().catch(() => undefined) : credentials());
    if (!found) return {};
    const { accessKeyId, secretAccessKey, sessionToken } = found;
    return { aws: { accessKeyId, secretAccessKey, sessionToken } };
  }
  const accessKeyId = environment.get('AWS_ACCESS_KEY_ID');
  const secretAccessKey = environment.get('AWS_SECRET_ACCESS_KEY');
  if (!accessKeyId || !secretAccessKey) return {};
  return { aws: { accessKeyId, secretAccessKey, sessionToken: environment.get('AWS_SESSION_TOKEN') } };
}

/** A package's own dependencies may be installed below it, so each folder that is loaded is searched from too. */
function classFinder({ run: { project }, dir }: Instance): Host['findClass'] {
  const callers = [dir];
  return async (name): Promise<ComponentClass> => {
    const found = await project.catalog.findClass(name, callers);
    callers.unshift(found.dir);
    return found.Class;
  };
}

function stateAccess(instance: Instance, ownId: string): Pick<Host, 'readState' | 'writeState'> {
  const { entry, run } = instance;
  // Without the class's own id, so that they are still found after a move.
  const keyOf = (id: string): string => id.slice(ownId.length + 1);
  return {
    readState(id) {
      const loaded = new Map(Object.entries(entry.loadedStates ?? {}));
      return Promise.resolve(structuredClone(id === ownId ? entry.state : (loaded.get(keyOf(id)) ?? {})));
    },
    writeState(id, state) {
      const plain = toPlainData(state ?? {}, 'The state');
      if (!isRecord(plain)) throw new StagekitError('INVALID_STATE', 'this.state must be an object.');
      instance.record();
      markAsClass(run.state, entry);
      if (id === ownId) entry.state = plain;
      else entry.loadedStates = { ...entry.loadedStates, [keyOf(id)]: plain };
      return (instance.saving = run.journal.save());
    },
  };
}

async function hostFor(instance: Instance, ownId: string): Promise<Host> {
  const { project, state } = instance.run;
  const say = (text: unknown): void => project.log(masked(`${instance.id}: ${format(text)}`, project.secrets));
  return {
    ...stateAccess(instance, ownId),
    root: project.dir,
    credentials: await credentialsOf(project),
    init: () => Promise.resolve(),
    findClass: classFinder(instance),
    resourceId: () => `${state.serviceId}-${randomId()}`,
    log: (text) => project.log(format(text)),
    status: say,
    debug(text) {
      if (project.options.debug === true || project.options.verbose === true) say(text);
    },
    output: (key, value) => say(format('%s:', key, value)),
  };
}

function argumentFor(instance: Instance, method: string, given?: Values): Values | undefined {
  if (method === 'remove') return undefined;
  return given ?? (method === 'default' ? structuredClone(instance.inputs) : { ...instance.run.project.options });
}

export async function runClass(instance: Instance, command: ClassMethod, given?: Values): Promise<unknown> {
  const { run, entry, parent } = instance;
  // The ids that it had under the old command line.
  const id = parent ? `${CLASS_APP_ID}.${instance.id.replaceAll(':', '.')}` : command.Class.name;
  const host = await hostFor(instance, id);
  if (command.method === 'default') {
    // It may make things and save nothing, so from here on its `remove` is due.
    instance.record();
    instance.recordInputs();
    markAsClass(run.state, entry);
    await run.journal.save();
  }
  const result = await callMethod(command, id, host, argumentFor(instance, command.method, given));
  await instance.saving;
  return result;
}
