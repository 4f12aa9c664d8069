// Runs jest. A first argument of `unit` or `e2e` chooses that project, where jest would take it for a part of a path.
import { run } from 'jest';

const [first, ...rest] = process.argv.slice(2);
await run(['unit', 'e2e'].includes(first) ? [...rest, '--selectProjects', first] : process.argv.slice(2));
