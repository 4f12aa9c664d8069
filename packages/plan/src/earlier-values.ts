// The files say what a secret is now, and nothing says what it was at the last deploy. So when a text with a secret
// comes into a policy or a route, any text that goes from there may be the same one with the earlier secret.
import type { Change, Permission } from './types.js';

const EARLIER = '<earlier value>';

/** The start of an ARN, up to its account, and a text that is one reference or a wildcard. */
const TELLS_NOTHING = /^(\*$|\$\{[^{}]*\}$|arn:(?:\$\{[^{}]*\}|[\w-]+):[\w-]+:(?:(?:\$\{[^{}]*\}|[\w*-]*):){2})/;

type HoldsSecret = (text: string) => boolean;

function withoutName(text: string): string {
  const kept = TELLS_NOTHING.exec(text)?.[0] ?? '';
  return kept === text ? text : kept + EARLIER;
}

/** A `Deny` that comes is a permission lost. */
const isFromPackage = ({ change, effect }: Permission): boolean => (change === 'gained') === (effect !== 'Deny');

function withoutEarlierCondition(json: string): string {
  const hide = (_key: string, value: unknown): unknown => (typeof value === 'string' ? withoutName(value) : value);
  return JSON.stringify(JSON.parse(json, hide));
}

export function withoutEarlierPermissions(permissions: Permission[], holdsSecret: HoldsSecret): Permission[] {
  const coming = permissions.filter(isFromPackage);
  const hidden = (field: 'principal' | 'resource' | 'condition', hide: (text: string) => string) => {
    const texts = coming.flatMap((permission) => permission[field] ?? []);
    const mayBeEarlier = texts.some(holdsSecret);
    const staying = new Set(texts);
    return (text: string): string => (mayBeEarlier && !staying.has(text) ? hide(text) : text);
  };
  // A principal without a colon is a resource of the stack or a service.
  const principal = hidden('principal', (text) => (text.includes(':') ? withoutName(text) : text));
  const resource = hidden('resource', withoutName);
  const condition = hidden('condition', withoutEarlierCondition);
  return permissions.map((one) =>
    isFromPackage(one)
      ? one
      : {
          ...one,
          principal: principal(one.principal),
          resource: resource(one.resource),
          condition: one.condition && condition(one.condition),
        },
  );
}

const isOfApi = ({ type }: Change): boolean => type.startsWith('AWS::ApiGateway');

/** The framework spells a route's path into the logical ids of its resources, so those are hidden with it. */
export function withoutSecretRoutes(changes: Change[], holdsSecret: HoldsSecret): Change[] {
  const secretRoutes = changes.filter(({ route }) => route !== undefined && holdsSecret(route));
  if (secretRoutes.length === 0) return changes;
  const isComing = secretRoutes.some(({ action }) => action !== 'delete');
  return changes.map((change) => {
    const { route, action, logicalId } = change;
    const id = isOfApi(change)
      ? logicalId.replace(/(HttpApiRoute|ApiGateway(?:Method|Resource))\w+$/, '$1<hidden>')
      : logicalId;
    const isEarlier = route !== undefined && action === 'delete' && isComing;
    return {
      ...change,
      logicalId: id,
      ...(id !== logicalId && change.renamedTo !== undefined && { renamedTo: '<hidden>' }),
      ...(isEarlier && { route: route.replace(/\/.*/s, `/${EARLIER}`) }),
    };
  });
}
