// A plan as headings and lines, the gravest first.
import { escapeControls } from '@stagekit/core/internal/util/table';
import type { Change, Plan } from '../types.js';
import { DONE, fateSentence, functionWords, outcome, permissionWords } from './words.js';

export type Sign = '+' | '-' | '~' | '!';

export interface Section {
  title: string;
  /** Each text is one line, without control characters. */
  lines: { sign: Sign; text: string }[];
}

const SIGNS = { create: '+', update: '~', replace: '!', delete: '-' } as const;

/** Resources whose coming and going the routes and the permissions tell already. */
const ROUTE_PARTS = ['AWS::ApiGateway::Resource', 'AWS::ApiGatewayV2::Integration'];
const PERMISSION = 'AWS::Lambda::Permission';

export function sectionsOf({ findings, changes, permissions, outputs }: Plan): Section[] {
  const line = (sign: Sign, text: string): Section['lines'][number] => ({ sign, text: escapeControls(text) });
  const found = (wanted: string, sign: Sign): Section['lines'] =>
    findings
      .filter(({ severity }) => severity === wanted)
      .map((finding) => line(sign, `${finding.file}:${finding.line} ${finding.message} [${finding.rule}]`));
  const routes = changes.filter(({ route }) => route !== undefined);
  const told = [...(routes.length > 0 ? ROUTE_PARTS : []), ...(permissions.length > 0 ? [PERMISSION] : [])];
  const isOther = (change: Change): boolean =>
    !change.data &&
    !change.function &&
    change.route === undefined &&
    (change.action === 'update' || !told.includes(change.type));

  const sections: Record<string, Section['lines']> = {
    'Data loss': changes.filter(({ losesData }) => losesData).map((change) => line('-', fateSentence(change))),
    'Data that is retained': changes
      .filter(({ data, losesData }) => data && !losesData)
      .map((change) => line('!', fateSentence(change))),
    Errors: found('error', '-'),
    Warnings: found('warning', '!'),
    Functions: changes.flatMap((change) =>
      change.function ? line(SIGNS[change.action], functionWords(change, change.function)) : [],
    ),
    Routes: routes.map((change) => line(SIGNS[change.action], `${change.route} ${outcome(change)}`)),
    Resources: changes
      .filter(isOther)
      .map((change) => line(SIGNS[change.action], `${change.logicalId} (${change.type}) ${outcome(change)}`)),
    Permissions: permissions.map((one) => line(one.change === 'gained' ? '+' : '-', permissionWords(one))),
    Outputs: outputs.map(({ name, action }) => line(SIGNS[action], `${name} ${DONE[action]}`)),
  };
  return Object.entries(sections)
    .filter(([, lines]) => lines.length > 0)
    .map(([title, lines]) => ({ title, lines }));
}
