// The validator takes seconds to start and hundreds of megabytes, so it has a thread of its own.
import { parentPort } from 'node:worker_threads';
import { CompositeEngine, TemplateContent, type ValidateConfig } from '@aws/cloudformation-validate';

export interface Request {
  json: string;
  config: ValidateConfig;
}

const engine = new CompositeEngine();

parentPort?.on('message', ({ json, config }: Request) => {
  parentPort?.postMessage(engine.validateTemplate(new TemplateContent(json), config).diagnostics);
});
