import { STATUS_CODES } from 'node:http';
import { albEvent, albReply } from '../../events/alb.js';
import { arnOf } from '../../events/deployment.js';
import { MalformedResult, parseResult, Refusal, type Reply } from '../../events/reply.js';
import type { HttpRequest } from '../../events/request.js';
import { ALB_PAYLOAD_BYTES, exceeds } from '../../limits.js';
import { basePath } from '../gateway.js';
import { replyTo } from '../http/integration.js';
import { normalPath, pathBelow } from '../http/router.js';
import { eventsOf, listOf, type EventSource, type Port, type ServerSetup } from '../setup.js';
import { meetsConditions, type Conditions } from './conditions.js';

interface AlbEvent {
  priority: number;
  conditions?: Conditions;
  multiValueHeaders?: boolean;
  authorizer?: unknown;
}

const page = (status: number): Reply => ({
  status,
  headers: [['Content-Type', 'text/html']],
  body: `<html><body><h1>${status} ${STATUS_CODES[status] ?? ''}</h1></body></html>`,
});

export function create(setup: ServerSetup): EventSource {
  const { service, options, deployment, fleet } = setup;
  const rules = eventsOf<AlbEvent>(service, 'alb').sort((a, b) => a.event.priority - b.event.priority);
  for (const { functionKey, event } of rules) {
    if (event.authorizer) setup.notice(`The alb event of "${functionKey}" is open: its sign-in is not emulated.`);
  }

  const answer = async (whole: HttpRequest): Promise<Reply> => {
    const path = pathBelow(whole.path, normalPath(options.prefix ?? ''));
    const paths = [path && pathBelow(path, `/${deployment.stage}`), path];
    for (const candidate of options.noPrependStageInUrl ? paths.reverse() : paths) {
      if (candidate === undefined) continue;
      const request = { ...whole, path: candidate };
      const rule = rules.find(({ event }) => meetsConditions(event.conditions ?? {}, request));
      if (!rule) continue;
      const { functionKey, event } = rule;
      const targetGroupArn = arnOf(deployment, 'elasticloadbalancing', `targetgroup/${functionKey}/offline`);
      const group = { targetGroupArn, multiValueHeaders: event.multiValueHeaders ?? false };
      const outcome = await fleet.invoke(functionKey, JSON.stringify(albEvent(request, group)));
      return replyTo(outcome, functionKey, { failed: page(502) }, (json) => {
        if (exceeds(json, ALB_PAYLOAD_BYTES)) throw new MalformedResult("it is over a load balancer's limit of 1 MB");
        return albReply(parseResult(json), group);
      });
    }
    throw new Refusal(page(404), 'no rule matches.');
  };

  const port: Port = {
    option: 'albPort',
    listings: rules.flatMap(({ functionKey, event: { conditions } }) =>
      listOf(conditions?.path ?? '/*').map((path) => ({
        trigger: listOf(conditions?.method ?? 'ANY').join(','),
        path: basePath(setup, true) + normalPath(path),
        target: functionKey,
      })),
    ),
    maxBytes: ALB_PAYLOAD_BYTES,
    tooLarge: () => new Refusal(page(413), "the body is over a load balancer's limit of 1 MB."),
    answer,
  };
  return { ports: [port] };
}
