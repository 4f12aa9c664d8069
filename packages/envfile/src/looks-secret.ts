// Whether a variable looks like a secret, by its name or by the form of its value.
import { isRecord } from '@stagekit/core/internal';

/** The long words count at the end of another too, as in PGPASSWORD. */
const SECRET_WORDS =
  /((^|_)(PASS|PWD|SALT|KEY)|SECRETS?|PASSWORD|PASSWD|PASSPHRASE|TOKEN|CREDENTIALS?|(API|ACCESS|PRIVATE|SECRET)KEY)(_|$)/;
/** Keys of other kinds, and settings about a secret. */
const HARMLESS_KEY =
  /(^|_)(PUBLIC|PUBLISHABLE|SITE|PARTITION|SORT|HASH|RANGE|PRIMARY|CACHE|OBJECT|S3|KMS|ROUTING)_KEY(_|$)/;
const HARMLESS_ENDING =
  /_(ARN|ID|NAME|ALIAS|URL|URI|ENDPOINT|PATH|FILE|PARAM|PARAMETER|TABLE|BUCKET|QUEUE|PREFIX|HEADER|TYPE|TTL|EXPIRY|EXPIRATION|EXPIRES|EXPIRES_IN|LIFETIME|TIMEOUT|LIMIT|SIZE|COUNT|VERSION|ALGORITHM|MS|HOURS|SECONDS|MINUTES|DAYS|LENGTH|ROUNDS|ISSUER|AUDIENCE|ENABLED|REGION)$/;

const KNOWN_FORMS = [
  /-----BEGIN [A-Z ]{0,20}PRIVATE KEY/,
  /:\/\/[^\s:/@]{0,200}:[^\s:/@$]{1,200}@/,
  /\b(AKIA|ASIA)[A-Z0-9]{16}\b/,
  /\b([sr]k_live_|gh[pousr]_|github_pat_|glpat-|xox[abprs]-)\w{8}/,
  /hooks\.slack\.com\/services\/\w/,
];
/** A pointer to a secret, a setting, or a stand-in. */
const NO_SECRET =
  /^(|true|false|\d{1,5}|arn:.*|op:\/\/.*|encrypted:.*|(?![a-z\d/]{40}$)\/[\w./-]+|alias\/.*|.*\{\{resolve:.*|<.*>|x+|\*+|change-?me|todo|(your|my)[-_ ][a-z_ -]*)$/i;

/** What an env file's value holds by itself: a reference is written elsewhere, and its default is written here. */
export const withoutReferences = (value: string): string =>
  value.replace(/^\$[A-Z_][A-Z\d_]*$|\$\{\w+(?::?-([^${}]*))?\}/g, (_, fallback?: string) => fallback ?? '');

/** Stands for what CloudFormation computes, which is not written in the template. No known form takes it in. */
const COMPUTED = '${}';

/** The texts that a value can have, as far as the template spells them out. */
function textsOf(value: unknown): string[] {
  if (typeof value === 'string' || typeof value === 'number')
    return [String(value).replace(/#\{[^{}]*\}/g, () => COMPUTED)];
  if (!isRecord(value)) return [COMPUTED];
  const { 'Fn::Sub': sub, 'Fn::Join': join, 'Fn::If': choice } = value;
  const [template] = [sub].flat();
  if (typeof template === 'string') return textsOf(template.replace(/\$\{[^{}]*\}/g, () => COMPUTED));
  if (Array.isArray(choice)) return choice.slice(1).flatMap(textsOf);
  const [separator, parts] = [join].flat();
  if (typeof separator !== 'string' || !Array.isArray(parts)) return [COMPUTED];
  return [parts.map((part) => textsOf(part)[0]).join(separator)];
}

export const looksSecret = (name: string, value: unknown): boolean =>
  textsOf(value).some((text) => isSecretText(name, text));

function isSecretText(name: string, text: string): boolean {
  if (KNOWN_FORMS.some((form) => form.test(text))) return true;
  if (text.includes(COMPUTED)) return false;
  const words = name
    .replace(/([a-z])([A-Z])/g, '$1_$2')
    .replace(/\W/g, '_')
    .toUpperCase();
  return SECRET_WORDS.test(words) && !HARMLESS_KEY.test(words) && !HARMLESS_ENDING.test(words) && !NO_SECRET.test(text);
}
