export { freePort, untilListening } from '../../packages/local/src/engine/ports';
