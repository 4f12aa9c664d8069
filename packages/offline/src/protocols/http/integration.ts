// What the gateways have in common when they call a function.
import { MalformedBase64, MalformedResult, Refusal, refusal, type Reply } from '../../events/reply.js';
import type { Outcome } from '../../functions/outcome.js';
import { exceeds, LAMBDA_PAYLOAD_BYTES } from '../../limits.js';
import type { ServerSetup } from '../setup.js';

/** How long a gateway waits, and what it says after that. */
export interface GatewayTimeout {
  ms: number;
  status: number;
  message: string;
}

/** `event` is JSON. The function runs on after the gateway has given up, as on AWS. */
export function integrate(
  { fleet }: ServerSetup,
  functionKey: string,
  event: string,
  timeout: GatewayTimeout,
  trace?: string,
): Promise<Outcome> {
  if (exceeds(event, LAMBDA_PAYLOAD_BYTES)) {
    throw refusal(413, 'Request Too Long', "the event is over Lambda's limit of 6 MB.");
  }
  const outcome = fleet.invoke(functionKey, event, { trace });
  if (!fleet.hasTimeLimits) return outcome;
  return new Promise((resolve, reject) => {
    const reason = (): string =>
      `API Gateway waits ${timeout.ms / 1000} seconds at most, and "${functionKey}" took longer.`;
    const timer = setTimeout(() => reject(refusal(timeout.status, timeout.message, reason())), timeout.ms);
    outcome.then((value) => {
      clearTimeout(timer);
      resolve(value);
    }, reject);
  });
}

/** How a gateway answers when its function lets it down. */
export interface FailureReplies {
  /** For an error or a malformed result, and for the next two if they are not given. */
  failed: Reply;
  throttled?: Reply;
  badBase64?: Reply;
}

/** What `read` makes of a result. Any other outcome is refused. */
export function replyTo(
  outcome: Outcome,
  functionKey: string,
  replies: FailureReplies,
  read: (json: string) => Reply,
): Reply {
  const { failed, throttled = failed, badBase64 = failed } = replies;
  if (outcome.error) throw new Refusal(outcome.isThrottled ? throttled : failed);
  try {
    return read(outcome.json);
  } catch (error) {
    if (!(error instanceof MalformedResult)) throw error;
    const reason = `the result of "${functionKey}" is malformed: ${error.message}.`;
    throw new Refusal(error instanceof MalformedBase64 ? badBase64 : failed, reason);
  }
}
