import { escapeControls } from '@stagekit/core/internal/util/table';
import type { MetricsDocument } from './format.js';

/** JSON that is safe to print: the control characters that JSON itself allows are written as escapes too. */
export const renderJson = (document: MetricsDocument): string =>
  JSON.stringify(document, null, 2).split('\n').map(escapeControls).join('\n');
