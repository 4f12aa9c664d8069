/** The value at a JSONPath, or the list of matches for a path that can have several. */
export function atJsonPath(root: unknown, path: string): unknown {
  if (path === '$' || path === '') return root;
  if (typeof root !== 'object' || root === null) return undefined;
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only a service that maps events pays for it
  const { JSONPath } = require('jsonpath-plus') as typeof import('jsonpath-plus');
  // The library counts from the end only in a slice.
  const sliced = path.replace(/'[^']*'|"[^"]*"|\[-(\d+)\]/g, (token, back?: string) =>
    back === undefined ? token : `[-${back}:${1 - Number(back) || ''}]`,
  );
  const matches = JSONPath<unknown[]>({ path: sliced, json: root, wrap: true, eval: 'safe' });
  return /\*|\.\.|\[[^\]]*[?:,]/.test(path.replace(/'[^']*'|"[^"]*"/g, '')) ? matches : matches[0];
}
