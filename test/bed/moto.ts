// The emulator is found, installed and run by the product's own code. The build of it is loaded, since it starts a
// file of its own as a process.
import { join } from 'node:path';
import type { Moto } from '../../packages/local/src/engine/moto';

export type { Moto };

const built = (name: string) => require(join(__dirname, '../../packages/local/dist/engine', name));
const onProgress = (message: string) => message.startsWith('Installing') && console.error(`${message}.`);

export const findMoto = (): Promise<string> => built('install.js').findMoto(onProgress);
export const startMoto = (): Promise<Moto> => built('moto.js').startMoto({ onProgress });
