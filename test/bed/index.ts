export * from './calls';
export * from './command';
export type { Interceptor } from './mends';
export * from './moto';
export * from './ports';
export * from './process';
export * from './proxy';
export * from './service';
