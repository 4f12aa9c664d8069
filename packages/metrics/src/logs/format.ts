// A log line for a person, or for a program. Either way, nothing in it can steer a terminal.
import type { LogLine } from '@stagekit/cloudwatch/internal/lines/service-logs';
import { MINUTE } from '@stagekit/cloudwatch/internal/time';
import { escapeControls } from '@stagekit/core/internal/util/table';

export type Formatter = (line: LogLine) => string;

const [DIM, RED] = [2, 31];
const FUNCTION_COLORS = [36, 35, 32, 34, 33];

export const asJson: Formatter = ({ time, function: key, requestId = null, level = null, message }) =>
  escapeControls(JSON.stringify({ time: new Date(time).toISOString(), function: key, requestId, level, message }));

function localTime(time: number): string {
  const shifted = new Date(time - new Date(time).getTimezoneOffset() * MINUTE);
  return shifted.toISOString().replace('T', ' ').slice(0, -1);
}

export function asText(functionKeys: string[], hasColor: boolean): Formatter {
  const width = Math.max(...functionKeys.map(({ length }) => length));
  const colors = new Map(functionKeys.map((key, index) => [key, FUNCTION_COLORS[index % FUNCTION_COLORS.length]]));
  const styled = (code: number | undefined, text: string): string => {
    const inert = escapeControls(text.replaceAll('\t', '  '));
    return hasColor && code !== undefined && inert ? `\u001b[${code}m${inert}\u001b[0m` : inert;
  };
  return ({ time, function: key, requestId = '-', level, message, isFailure }) => {
    // Lambda's runtimes write a carriage return between the lines of one event.
    const lines = (level === undefined ? message : `${level} ${message}`).split(/\r\n|[\r\n]/);
    // The indent keeps a message's further lines from passing for lines of their own.
    const text = lines.map((line) => styled(isFailure ? RED : undefined, line)).join('\n    ');
    return [
      styled(DIM, localTime(time)),
      styled(colors.get(key), key.padEnd(width)),
      styled(DIM, requestId),
      text,
    ].join('  ');
  };
}
