import { valueAt } from '@stagekit/core/internal';
import { toPlainData } from '@stagekit/core/internal/util/documents';
import type { CustomSource, Options } from '../options.js';
import { awaited, scriptContext } from '../scripts.js';
import type { Source } from '../variables/source.js';

/** The framework has these before it sets its defaults; a plugin's source comes after. */
const EARLY_SOURCES = new Set(['env', 'file', 'opt', 'self', 'sls', 'strToBool']);

export function customSource(name: string, source: CustomSource, options: Options, serviceDir: string): Source {
  return function* (request) {
    const { address, params, traits } = request;
    traits.late ||= !EARLY_SOURCES.has(name);
    traits.confidential = true;
    const asked = {
      ...scriptContext(request, options),
      address,
      params,
      serviceDir,
      servicePath: serviceDir,
      isSourceFulfilled: true,
      resolveVariablesInString: (text: string) => request.answer(request.expand(text)),
    };
    const subject = `The source "${name}"`;
    const given = yield* awaited(
      typeof source === 'function' ? source(asked) : source.resolve(asked),
      subject,
      request,
    );
    if (typeof source === 'function') return { value: toPlainData(given, subject) };
    const why = valueAt(given, 'eventualErrorMessage');
    return {
      value: toPlainData(valueAt(given, 'value'), subject),
      absence: typeof why === 'string' ? () => why : undefined,
    };
  };
}
