import { isRecord } from '@stagekit/core/internal';
import { sideBySide } from './answers.js';
import { malformed } from './faults.js';
import { dottedReference } from './references.js';
import { joined, textOf, type Intrinsic } from './scope.js';

// An escape, or a variable. A name stops at `$`, so that a long text of unclosed `${` is still read in one pass.
export const SUB_TOKEN = /(\$\{!|\$\{[^$}]*\})/;

export const sub: Intrinsic = (argument, scope) => {
  const [text, variables = {}, ...rest] = Array.isArray(argument) ? (argument as unknown[]) : [argument];
  if (typeof text !== 'string' || !isRecord(variables) || rest.length > 0) {
    throw malformed('Fn::Sub', 'text, or [text, map of variables]');
  }
  const parts = text.split(SUB_TOKEN);
  const tokens = [...new Set(parts.filter((_, index) => index % 2 === 1))];
  const filled = new Map(
    sideBySide(tokens, (token) => {
      if (token === '${!') return [token, '${'];
      const name = token.slice(2, -1).trim();
      if (!/^[\w.:-]+$/.test(name) && !Object.hasOwn(variables, name)) {
        throw malformed('Fn::Sub', 'a name between ${ and }. For literal text, write ${!');
      }
      const value = Object.hasOwn(variables, name) ? scope.evaluate(variables[name]) : dottedReference(name, scope);
      // A bare ${AWS::NoValue} leaves nothing in the text.
      return [token, name === 'AWS::NoValue' ? '' : textOf(value, `Fn::Sub's \${${name}}`)];
    }),
  );
  return joined(parts.map((part, index) => (index % 2 === 1 ? (filled.get(part) ?? '') : part)));
};
