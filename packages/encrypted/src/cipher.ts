export interface DataKey {
  plain: Buffer;
  /** As KMS encrypted it, in base64. */
  wrapped: string;
}

/** What one KMS key can do. Ciphertexts are in base64. */
export interface Cipher {
  arn: string;
  encrypt(value: string | Buffer, context?: Record<string, string>): Promise<string>;
  generateDataKey(context: Record<string, string>): Promise<DataKey>;
  /** Undefined for a blob that is damaged, or of another key or context. */
  decrypt(blob: string, context?: Record<string, string>): Promise<Buffer | undefined>;
}
