/** The three AWS calls that a function makes for its secrets. Without a region, they go to the function's own. */
export interface Services {
  /** Takes and gives base64, as KMS's own protocol does. */
  decrypt(input: DecryptInput, region?: string): Promise<{ Plaintext?: string }>;
  getParameters(
    input: { Names: string[]; WithDecryption: true },
    region?: string,
  ): Promise<{ Parameters?: Parameter[] }>;
  getSecretValue(input: { SecretId: string }, region?: string): Promise<{ SecretString?: string }>;
}

export interface DecryptInput {
  CiphertextBlob: string;
  EncryptionContext?: Record<string, string>;
  KeyId?: string;
}

export interface Parameter {
  Name?: string;
  ARN?: string;
  Selector?: string;
  Version?: number;
  Value?: string;
}
