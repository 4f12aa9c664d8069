// Joins what the components' `metrics` return into one document.
import {
  checkDocument,
  renderHtml,
  renderJson,
  renderTerminal,
  terminalOptionsFor,
  type MetricsDocument,
} from '@stagekit/charts/internal';
import { timeRange, type RangeRequest } from '@stagekit/cloudwatch/internal';
import { StagekitError } from '@stagekit/core/internal';
import { invoke } from '../engine/context.js';
import type { Instance } from '../engine/instance.js';
import { rootOf } from '../engine/root.js';
import { definitionIfSound, withRun } from '../engine/run.js';
import { masked } from '../environment.js';
import type { Project } from '../project.js';
import { deployedUnder } from './info.js';

const RENDERERS = new Map<unknown, (document: MetricsDocument) => string>([
  ['terminal', (document) => renderTerminal(document, terminalOptionsFor(process.stdout, process.env))],
  ['json', renderJson],
  ['html', renderHtml],
]);

function underName(
  id: string,
  { metrics, notes = [] }: MetricsDocument,
): Pick<Required<MetricsDocument>, 'metrics' | 'notes'> {
  const named = (title: string): string => `${id}: ${title}`;
  return {
    metrics: metrics.map((chart) => ({ ...chart, title: named(chart.title) })),
    notes: notes.map((note) => ({ ...note, charts: note.charts.map(named) })),
  };
}

export async function metrics(project: Project): Promise<string> {
  const { format = 'terminal', range, startTime, endTime } = project.options;
  const render = RENDERERS.get(format);
  if (!render) throw new StagekitError('INVALID_OPTION', '--format must be terminal, json or html.');
  const { start, end } = timeRange({ range, startTime, endTime } as RangeRequest);
  const span = { rangeStart: new Date(start).toISOString(), rangeEnd: new Date(end).toISOString() };
  Object.assign(project.options, span);

  return withRun(
    project,
    { command: 'metrics', definition: await definitionIfSound(project), writes: false },
    async (run) => {
      const instances = deployedUnder(rootOf(run));
      const documents = new Map<Instance, MetricsDocument>();
      const gather = async (instance: Instance): Promise<void> => {
        if ((await instance.commands()).has('metrics'))
          documents.set(instance, checkDocument(await invoke(instance, 'metrics'), 'Its metrics'));
      };
      run.conclude((await Promise.all(instances.map((one) => run.attempt(one.id, () => gather(one))))).every(Boolean));
      if (documents.size === 0)
        throw new StagekitError('NO_METRICS', `No component that is deployed to ${run.target} offers metrics.`);
      const parts = instances.flatMap((instance) => {
        const document = documents.get(instance);
        return document ? underName(instance.id, document) : [];
      });
      return render({
        version: 1,
        title: `${run.state.root.type}, ${run.target}`,
        ...span,
        metrics: parts.flatMap((part) => part.metrics),
        notes: parts
          .flatMap((part) => part.notes)
          .map((note) => ({ ...note, text: masked(note.text, project.secrets) })),
      });
    },
  );
}
