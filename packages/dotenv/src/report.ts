// What `sls dotenv` shows.
import type { FunctionDefinition } from '@stagekit/core/internal';
import { formatTable } from '@stagekit/core/internal/util/table';
import { describePlace, type Place } from '@stagekit/envfile/internal';
import type { Outcome } from './session.js';

const REASONS = {
  reserved: 'Lambda reserves the name',
  'not-included': 'not in include',
  excluded: 'in exclude',
  'deploy-time-only': 'useDotenv without custom.dotenv',
  'stand-in': 'it stands in for a secret in local runs',
  'private-key': 'it opens the secrets files',
  written: 'provider.environment sets it, and there is no custom.dotenv',
};

export interface Row {
  name: string;
  /** Null unless revealed. */
  value: string | null;
  source: Place | 'shell';
  overrode: (Place | 'provider.environment')[];
  injected: boolean;
  reason?: string;
  /** Functions whose own `environment` sets the name, and wins. */
  overriddenBy: string[];
}

interface Environments {
  provider: object;
  functions: Record<string, FunctionDefinition>;
}

export function rowsOf({ loaded, withheld }: Outcome, { provider, functions }: Environments, reveal: boolean): Row[] {
  const owners = new Map<string, string[]>();
  for (const [key, { environment }] of Object.entries(functions)) {
    for (const name of Object.keys(environment ?? {})) owners.set(name, [...(owners.get(name) ?? []), key]);
  }
  const rows = Array.from(loaded.variables, ([name, { value, source, overrode }]): Row => {
    const why = withheld(name);
    return {
      name,
      value: reveal ? value : null,
      source,
      overrode: !why && Object.hasOwn(provider, name) ? [...overrode, 'provider.environment'] : overrode,
      injected: !why,
      ...(why && { reason: REASONS[why] }),
      overriddenBy: owners.get(name) ?? [],
    };
  });
  return rows.sort((a, b) => (a.name < b.name ? -1 : 1));
}

const where = (place: Place | string): string => (typeof place === 'string' ? place : describePlace(place));

function reach({ reason, overriddenBy }: Row): string {
  if (reason !== undefined) return `no: ${reason}`;
  return overriddenBy.length > 0 ? `yes, but set anew in ${overriddenBy.join(', ')}` : 'yes';
}

export const tableOf = (rows: Row[]): string =>
  formatTable([
    ['NAME', 'VALUE', 'FROM', 'OVERRODE', 'FUNCTIONS GET IT'],
    ...rows.map((row) => [
      row.name,
      row.value === null ? '******' : JSON.stringify(row.value),
      where(row.source),
      row.overrode.map(where).join(', ') || '-',
      reach(row),
    ]),
  ]);
