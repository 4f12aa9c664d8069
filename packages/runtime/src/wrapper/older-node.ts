// The shared modules reach Node's own through `process.getBuiltinModule`, which nodejs16.x and nodejs18.x lack.
import { createRequire, isBuiltin } from 'node:module';

if (!Reflect.has(process, 'getBuiltinModule')) {
  const load: (name: string) => unknown = createRequire(__filename);
  Reflect.set(process, 'getBuiltinModule', (name: string): unknown => (isBuiltin(name) ? load(name) : undefined));
}
