// Gives each fault its file and line, and says once what many resources have in common.
import { firstNames, groupBy } from '@stagekit/core/internal/util/lists';
import type { Fault, Finding, Path } from '../types.js';
import type { Place } from '@stagekit/core/internal/host/locate';
import type { Origin } from './origins.js';

const MOST_SUBJECTS = 3;

export interface Tracing {
  originOf(path: Path): Origin;
  locate(path: Path): Place;
}

interface Placed extends Fault, Pick<Place, 'file' | 'line'> {
  subject: string;
  property: string;
}

/** The property within its resource, without the arguments of an intrinsic function. */
function propertyOf(path: Path): string {
  const inner = path.slice(path[2] === 'Properties' ? 3 : 2);
  const end = inner.findIndex((key) => key === 'Ref' || key.startsWith('Fn::'));
  return inner
    .slice(0, end < 0 ? undefined : end)
    .join('.')
    .replace(/^Environment\.Variables\./, 'environment.');
}

function placed(fault: Fault, tracing: Tracing): Placed[] {
  const { subject, exact, whole, isWritten } = tracing.originOf(fault.path);
  const setting = exact.map((path) => tracing.locate(path)).find(({ missing }) => missing === 0);
  // The validator's advice on what the framework wrote is of no use to the user. An error stops the deploy anyway.
  const isOurs = !/^[A-Z]\d+$/.test(fault.rule);
  if (!setting && !isWritten && !isOurs && fault.severity === 'warning') return [];
  const { file, line } = setting ?? tracing.locate(whole);
  return [{ ...fault, file, line, subject, property: propertyOf(fault.path) }];
}

export function findingsOf(faults: readonly Fault[], tracing: Tracing, ignored: readonly string[]): Finding[] {
  const groups = groupBy(
    faults.flatMap((fault) => placed(fault, tracing)),
    ({ file, line, property, message }) => JSON.stringify([file, line, property, message]),
  );
  const findings = [...groups.values()].flatMap((group): Finding[] => {
    const [first] = group;
    // Two rules may say the same thing, and ignoring the one that is shown must not bring up the other.
    if (!first || group.some(({ rule }) => ignored.includes(rule))) return [];
    const { rule, severity, file, line, property } = first;
    const subjects = firstNames([...new Set(group.map(({ subject }) => subject))], MOST_SUBJECTS);
    const lead = [subjects, first.message.startsWith(`${property} `) ? '' : property].filter(Boolean).join(', ');
    return [{ rule, severity, message: lead ? `${lead}: ${first.message}` : first.message, file, line }];
  });
  return findings.sort(
    (one, other) =>
      one.severity.localeCompare(other.severity) || one.file.localeCompare(other.file, 'en') || one.line - other.line,
  );
}
