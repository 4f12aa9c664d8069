// Time limits, proxy and certificates, from the variables that the framework reads for its own calls.
import { readFileSync } from 'node:fs';
import type { Agent as HttpAgent } from 'node:http';
import { Agent } from 'node:https';
import { messageOf, StagekitError } from '../util/errors.js';
import { memo } from '../util/memo.js';
import { partitionOf } from './partition.js';

type Variables = Record<string, string | undefined>;

const DEFAULT_TIMEOUT_MS = 120_000;

const firstSet = (variables: Variables, ...names: string[]): string | undefined =>
  names.map((name) => variables[name]).find(Boolean);

const listed = (text = ''): string[] => text.split(',').filter((item) => item.trim() !== '');

/** How long a connection may be silent. */
export function timeoutOf(variables: Variables): number {
  const written = Number.parseInt(firstSet(variables, 'AWS_CLIENT_TIMEOUT', 'aws_client_timeout') ?? '', 10);
  return written >= 0 ? written : DEFAULT_TIMEOUT_MS;
}

export function proxyOf(variables: Variables, host: string): string | undefined {
  const covers = (entry: string): boolean => {
    const domain = entry.trim().replace(/^\*?\./, '');
    return domain === '*' || host === domain || host.endsWith(`.${domain}`);
  };
  if (listed(firstSet(variables, 'NO_PROXY', 'no_proxy')).some(covers)) return undefined;
  return firstSet(variables, 'proxy', 'HTTP_PROXY', 'http_proxy', 'HTTPS_PROXY', 'https_proxy');
}

function readCertificate(path: string): string {
  try {
    return readFileSync(path.trim(), 'utf8');
  } catch (cause) {
    const message = `The certificate file in HTTPS_CAFILE cannot be read: ${messageOf(cause)}`;
    throw new StagekitError('FILE_UNREADABLE', message, { cause });
  }
}

function certificatesOf(variables: Variables): string[] {
  const inline = listed(firstSet(variables, 'ca', 'HTTPS_CA', 'https_ca'));
  const files = listed(firstSet(variables, 'cafile', 'HTTPS_CAFILE', 'https_cafile'));
  return [...inline.map((text) => text.replaceAll('\\n', '\n')), ...files.map(readCertificate)];
}

const agentOfHost = memo((host: string): HttpAgent | undefined => {
  const proxy = proxyOf(process.env, host);
  const ca = certificatesOf(process.env);
  const trust = ca.length > 0 ? { ca } : undefined;
  if (proxy === undefined) return trust && new Agent({ keepAlive: true, ...trust });
  // eslint-disable-next-line @typescript-eslint/no-require-imports -- only a run behind a proxy pays for it
  const { HttpsProxyAgent } = require('https-proxy-agent') as typeof import('https-proxy-agent');
  const agent = new HttpsProxyAgent(proxy, { keepAlive: true, ...trust });
  // The constructor's certificates serve only the connection to the proxy; these serve the tunnel.
  const connect = agent.connect.bind(agent);
  agent.connect = (request, options) => connect(request, { ...options, ...trust });
  return agent;
});

/** The agent for a command outside the framework, or undefined for a direct connection. */
export const httpsAgentFor = (region: string, endpoint?: string): HttpAgent | undefined =>
  agentOfHost(endpoint === undefined ? `${region}.${partitionOf(region).urlSuffix}` : new URL(endpoint).hostname);
