// Whether CloudFormation can change a property in place.
import { fullDiff, ResourceImpact } from '@aws-cdk/cloudformation-diff';
import { valueAt } from '@stagekit/core/internal';
import { memo } from '@stagekit/core/internal/util/memo';

export const UPDATES = 0;
export const MAY_REPLACE = 1;
export const REPLACES = 2;
export type Impact = typeof UPDATES | typeof MAY_REPLACE | typeof REPLACES;

type Rule = (before: unknown, after: unknown) => Impact;

const attributeTypes = (definitions: unknown): Map<unknown, unknown> =>
  new Map([definitions].flat().map((one) => [valueAt(one, 'AttributeName'), valueAt(one, 'AttributeType')]));

/** Attributes come and go with indexes, but an attribute cannot get another type. */
const editsAnAttribute: Rule = (before, after) => {
  const types = attributeTypes(after);
  const isEdited = [...attributeTypes(before)].some(([name, type]) => types.has(name) && types.get(name) !== type);
  return isEdited ? REPLACES : UPDATES;
};

const mayReplace: Rule = () => MAY_REPLACE;
const replaces: Rule = () => REPLACES;

/** Where AWS's documentation says more than the library's data. */
const DOCUMENTED: Record<string, Record<string, Rule>> = {
  // A local index can only be made together with its table.
  'AWS::DynamoDB::Table': { AttributeDefinitions: editsAnAttribute, LocalSecondaryIndexes: mayReplace },
  'AWS::DynamoDB::GlobalTable': { AttributeDefinitions: editsAnAttribute },
  'AWS::KMS::Key': { KeySpec: mayReplace, KeyUsage: mayReplace, MultiRegion: mayReplace },
  'AWS::Serverless::SimpleTable': { PrimaryKey: replaces, TableName: replaces },
};

// The library is asked about two made-up values, since its own comparison takes "1.10" and "1.1" for equal.
const libraryImpact = memo((Type: string) =>
  memo((property: string): Impact => {
    const template = (value: string): object => ({ Resources: { One: { Type, Properties: { [property]: value } } } });
    const { changeImpact } = fullDiff(template('before'), template('after')).resources.get('One');
    if (changeImpact === ResourceImpact.WILL_REPLACE) return REPLACES;
    return changeImpact === ResourceImpact.MAY_REPLACE ? MAY_REPLACE : UPDATES;
  }),
);

export function impactOf(type: string, property: string, before: unknown, after: unknown): Impact {
  const rule = valueAt(DOCUMENTED, type, property) as Rule | undefined;
  return rule ? rule(before, after) : libraryImpact(type)(property);
}
