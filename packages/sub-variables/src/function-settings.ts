import { isRecord, StagekitError, valueAt, type Log, type Service } from '@stagekit/core/internal';
import { looksLikeReference } from '@stagekit/cloudformation/internal/sub-variables/names';
import { fillSubText } from '@stagekit/cloudformation/internal/sub-variables/text';

/** What `deploy function` sends besides the environment, and does not send when it is unset. */
const SETTINGS = ['description', 'handler', 'kmsKeyArn', 'onError', 'vpc', 'role'];

function isRaw(value: unknown): boolean {
  if (typeof value === 'string') return fillSubText(value, { isReference: looksLikeReference }) !== value;
  return (isRecord(value) || Array.isArray(value)) && Object.values(value).some(isRaw);
}

/** The host sends all of an image's settings or clears them, so none of them can be held back. */
function refuseRawImage(image: unknown, functionKey: string): void {
  const setting = ['command', 'entryPoint', 'workingDirectory'].find((key) => isRaw(valueAt(image, key)));
  if (setting === undefined) return;
  throw new StagekitError(
    'NEEDS_FULL_DEPLOY',
    `functions.${functionKey}.image.${setting} holds #{…}, which only CloudFormation can fill in. Run a full deploy.`,
  );
}

/** Keeps `deploy function` from writing `#{…}` text over a setting that CloudFormation has filled in. */
export function withholdRawSettings(
  { provider, functions }: Service,
  functionKey: string,
  log: Pick<Log, 'warning'>,
): void {
  const definition = functions[functionKey];
  if (!definition) return;
  refuseRawImage(definition.image, functionKey);
  const holders = [definition, valueAt(provider, 'iam'), provider].filter(isRecord);
  const withheld = SETTINGS.filter((setting) => {
    const value = holders.map((holder) => holder[setting]).find(Boolean);
    // As a map, `iam.role` describes the role that the stack makes, and is not sent.
    if (!isRaw(value) || (setting === 'role' && isRecord(value))) return false;
    // At every level, or the provider's setting would take the place of the function's.
    for (const holder of holders) Reflect.deleteProperty(holder, setting);
    return true;
  });
  const layers = definition.layers ?? provider.layers;
  if (Array.isArray(layers) && isRaw(layers)) {
    // Unset layers would be removed, but the host leaves alone a list that holds a function.
    definition.layers = layers.map((layer: unknown) => (typeof layer === 'string' ? { 'Fn::Sub': layer } : layer));
    withheld.push('layers');
  }
  if (withheld.length === 0) return;
  log.warning(
    `Function "${functionKey}" keeps its deployed ${withheld.join(', ')}, because only a full deploy fills in #{…} there.`,
  );
}
