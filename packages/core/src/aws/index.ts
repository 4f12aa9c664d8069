export * from './back-off.js';
export * from './client.js';
export * from './errors.js';
export * from './options.js';
export * from './partition.js';
export * from './policy.js';
