export interface InspectedService {
  /** The configuration as far as it resolves without AWS; what does not resolve is still `${…}` text. */
  config: Record<string, unknown>;
  /** The same as JSON, for searching. */
  text: string;
  dir: string;
}

/** One deliberate difference from a replaced plugin. `migrate` prints it, and docs/migration/differences.md lists it. */
export interface Difference {
  /** One or two sentences of Markdown: what happens now, and the way back where there is one. */
  text: string;
  /** Without it, the difference concerns every service that used the plugin. */
  appliesTo?: (service: InspectedService) => boolean;
}
