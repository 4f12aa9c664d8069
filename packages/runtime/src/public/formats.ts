// The promised names of `serverless-stagekit/runtime/formats`. Our own packages use the internal route.
/** @internal */
export {
  ENVIRONMENT_CONTEXT,
  MANIFEST_VARIABLE,
  SEALED_FILE_CONTEXT,
  SEALED_FILE_MARK,
  fromBase64,
  openBox,
  openSealedFile,
  openValue,
  parseLiveSource,
  parseManifest,
  parseSealedFile,
  regionOfKey,
  sealBox,
  sealFile,
  sealValue,
  textOf,
} from '../formats.js';
/** @internal */
export type { LiveSource, Manifest, SealedFile, WrappedKey } from '../formats.js';
