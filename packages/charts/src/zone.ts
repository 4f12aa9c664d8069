import { StagekitError } from '@stagekit/core/internal';

/** Undefined where the zone has no name, as with TZ=JST-9. */
export function nameOfZone(format: Intl.DateTimeFormat): string | undefined {
  const { timeZone } = format.resolvedOptions() as { timeZone?: string };
  return timeZone === 'Etc/Unknown' ? undefined : timeZone;
}

export const unknownZone = (source: string, zone: string): StagekitError =>
  new StagekitError(
    'INVALID_TIME_ZONE',
    `${source} "${zone}" is no time zone. Write one such as UTC or Europe/Berlin.`,
  );

/** An offset, or the path of a zone's file. */
const POSIX_ZONE = /^(:?\/|[A-Za-z]{3,}[+-]?\d)/;

/** Node takes a TZ that it does not know for UTC, without a word. */
export function checkMachineZone(): void {
  const zone = process.env.TZ;
  if (zone && !POSIX_ZONE.test(zone) && !nameOfZone(new Intl.DateTimeFormat())) throw unknownZone('TZ', zone);
}
