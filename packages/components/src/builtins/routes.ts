// The tree of routes that aws-apigateway and rest-api take.
import { didYouMean, isRecord, valueAt } from '@stagekit/core/internal';
import { isUnknown, UNKNOWN } from '../variables.js';

export interface Route {
  /** In API Gateway's spelling. */
  path: string;
  method: string;
  lambdaArn: string;
  cors: boolean;
}

const METHODS = ['any', 'delete', 'get', 'head', 'options', 'patch', 'post', 'put'];
const SETTINGS = ['function', 'lambdaArn', 'cors'];
const SEGMENT = /^([\w.:-]+|\{[\w.-]+\+?\})$/;

function pathFaults(segments: string[]): string[] {
  const bad = segments.find((segment) => !SEGMENT.test(segment));
  if (bad !== undefined) return [`has the segment "${bad}", which API Gateway does not take.`];
  return segments.slice(0, -1).some((segment) => segment.endsWith('+}'))
    ? ['goes on after a catch-all parameter.']
    : [];
}

function handlerOf(settings: unknown, place: string, faults: string[]): Pick<Route, 'lambdaArn' | 'cors'> {
  if (isUnknown(settings)) return { lambdaArn: UNKNOWN, cors: false };
  const all = isRecord(settings) ? settings : {};
  for (const key of Object.keys(all).filter((one) => !SETTINGS.includes(one))) {
    faults.push(`${place}.${key} is not a known setting.${didYouMean(key, SETTINGS)}`);
  }
  const { cors = false, lambdaArn = valueAt(all, 'function', 'arn') ?? all.function } = all;
  if (![true, false, 'true', 'false'].includes(cors as boolean) && !isUnknown(cors))
    faults.push(`${place}.cors must be true or false.`);
  if (!isUnknown(lambdaArn) && !(typeof lambdaArn === 'string' && lambdaArn.startsWith('arn:'))) {
    faults.push(`${place} needs "function": an aws-lambda component, as in \${myFunction}, or an ARN.`);
  }
  return { lambdaArn: lambdaArn as string, cors: cors === true || cors === 'true' };
}

export function flattenRoutes(tree: unknown): { routes: Route[]; faults: string[] } {
  const routes = new Map<string, Route>();
  const faults: string[] = [];
  const parameters = new Map<string, string>();

  function add(segments: string[], method: string, settings: unknown, place: string): void {
    const path = `/${segments.join('/')}`;
    if (routes.has(`${method} ${path}`)) faults.push(`${place} is there twice.`);
    routes.set(`${method} ${path}`, { path, method, ...handlerOf(settings, place, faults) });
    for (const [index, segment] of segments.entries()) {
      if (!segment.startsWith('{')) continue;
      const parent = segments.slice(0, index).join('/');
      const sibling = parameters.get(parent) ?? segment;
      if (sibling !== segment)
        faults.push(
          `${place} has ${segment} where another route has ${sibling}. API Gateway takes one parameter in each place.`,
        );
      parameters.set(parent, sibling);
    }
  }

  function visit(node: unknown, segments: string[], place: string): void {
    if (isUnknown(node)) return;
    if (!isRecord(node) || Object.keys(node).length === 0)
      return void faults.push(`${place} must be a map of paths and methods.`);
    for (const [key, value] of Object.entries(node)) {
      const at = `${place}.${key}`;
      if (key.startsWith('/')) {
        const deeper = [
          ...segments,
          ...key
            .split('/')
            .filter(Boolean)
            .map((one) => one.replace(/^\{\.\.\.(.+)\}$/, '{$1+}')),
        ];
        faults.push(...pathFaults(deeper).map((fault) => `${at} ${fault}`));
        visit(value, deeper, at);
      } else if (METHODS.includes(key.toLowerCase())) add(segments, key.toUpperCase(), value, at);
      else faults.push(`${at} is no HTTP method, and a path begins with a slash.${didYouMean(key, METHODS)}`);
    }
  }

  visit(tree, [], 'routes');
  return { routes: [...routes.values()], faults };
}
