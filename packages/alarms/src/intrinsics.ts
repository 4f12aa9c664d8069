import { isRecord } from '@stagekit/core/internal';

export function isIntrinsic(value: unknown): boolean {
  const [key, ...others] = isRecord(value) ? Object.keys(value) : [];
  return key !== undefined && others.length === 0 && (key === 'Ref' || key.startsWith('Fn::'));
}

/** Whether the value is known only in AWS: an intrinsic, a dynamic reference, or a `#{…}` of sub-variables. */
export const isDeferred = (value: unknown): boolean =>
  typeof value === 'string' ? /\{\{resolve:|[#$]\{/.test(value) : isIntrinsic(value);

export interface Reference {
  logicalId: string;
  attribute?: string;
}

function named(text: string): Reference {
  const [logicalId = '', ...attribute] = text.split('.');
  return attribute.length > 0 ? { logicalId, attribute: attribute.join('.') } : { logicalId };
}

/** What a value refers to with Ref, Fn::GetAtt and Fn::Sub, pseudo parameters aside. */
export function referencesIn(value: unknown): Reference[] {
  if (typeof value !== 'object' || value === null) return [];
  const { Ref: ref, 'Fn::GetAtt': getAtt, 'Fn::Sub': sub } = value as Record<string, unknown>;
  const [text, own = {}] = [sub].flat();
  const inSub = typeof text === 'string' ? [...text.matchAll(/\$\{([^!${}][^${}]*)\}/g)] : [];
  const names = [
    ...(typeof ref === 'string' ? [ref] : []),
    ...(getAtt === undefined ? [] : [([getAtt].flat() as unknown[]).map(String).join('.')]),
    ...inSub.map(([, name = '']) => name).filter((name) => !(isRecord(own) && Object.hasOwn(own, name))),
  ];
  return [
    ...names.filter((name) => !name.startsWith('AWS::')).map(named),
    ...Object.values(value).flatMap(referencesIn),
  ];
}
