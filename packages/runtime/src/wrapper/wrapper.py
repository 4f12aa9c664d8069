"""What runs in a Python function's place with `transparent`: it opens the secrets into os.environ, and then loads the handler."""

import base64
import functools
import importlib
import json
import os
import re
import time
from concurrent.futures import ThreadPoolExecutor

MANIFEST_VARIABLE = "STAGEKIT_SECRETS"
INLINE_MARKER = re.compile(r"<stagekit:([A-Za-z0-9+/=]+)>")
DEFAULT_MAX_AGE_SECONDS = 300
PARAMETERS_PER_CALL = 10


class SecretsError(Exception):
    """A secret could not be read. The message never holds its value."""


@functools.lru_cache(maxsize=None)
def client(service, region):
    import boto3
    from botocore.config import Config

    # Lambda gives a function ten seconds to start.
    config = Config(connect_timeout=2.5, read_timeout=2.5, retries={"mode": "standard", "total_max_attempts": 3})
    return boto3.session.Session().client(service, region_name=region or os.environ.get("AWS_REGION"), config=config)


def call(action, subject, request):
    try:
        return request()
    except Exception as error:
        raise SecretsError(f"{action} failed for {subject}. ({error})") from None


def open_variables(manifest):
    whole, inline = manifest["names"], manifest.get("inline", [])
    for name in whole + inline:
        if name not in os.environ:
            raise SecretsError(f"The variable {name} is gone from the environment. Deploy the function again.")
    owners = {os.environ[name]: name for name in whole}
    owners.update({blob: name for name in inline for blob in INLINE_MARKER.findall(os.environ[name])})
    if not owners:
        return {}
    kms = client("kms", manifest.get("region"))

    def decrypt(blob):
        answer = call("kms:Decrypt", f"the secret {owners[blob]}", lambda: kms.decrypt(CiphertextBlob=base64.b64decode(blob)))
        return answer["Plaintext"].decode()

    with ThreadPoolExecutor(10) as pool:
        plain = dict(zip(owners, pool.map(decrypt, owners)))
    opened = {name: plain[os.environ[name]] for name in whole}
    opened.update({name: INLINE_MARKER.sub(lambda found: plain[found[1]], os.environ[name]) for name in inline})
    return opened


def region_of(identifier):
    return identifier.split(":")[3] if identifier.startswith("arn:") else None


def is_parameter(parameter, identifier):
    """At the top level, `/key` and `key` name one parameter."""
    names = (parameter["Name"].lstrip("/"), parameter.get("ARN", ""))
    endings = (parameter.get("Selector") or "", f":{parameter.get('Version')}")
    return identifier.lstrip("/") in [name + ending for name in names for ending in endings]


def fetch_parameters(identifiers, subject):
    texts = {}
    for region in {region_of(one) for one in identifiers}:
        in_region = [one for one in identifiers if region_of(one) == region]
        for start in range(0, len(in_region), PARAMETERS_PER_CALL):
            batch = in_region[start : start + PARAMETERS_PER_CALL]
            answer = call("ssm:GetParameters", subject, lambda: client("ssm", region).get_parameters(Names=batch, WithDecryption=True))
            texts.update({one: found["Value"] for one in batch for found in answer["Parameters"] if is_parameter(found, one)})
    return texts


def fetch_secret(identifier, name):
    manager = client("secretsmanager", region_of(identifier))
    answer = call("secretsmanager:GetSecretValue", f"the live value {name}", lambda: manager.get_secret_value(SecretId=identifier))
    return answer.get("SecretString")


def field_of(text, field, subject):
    try:
        value = json.loads(text).get(field)
    except (ValueError, AttributeError):
        raise SecretsError(f'{subject} is not a JSON object, so it has no key "{field}".') from None
    if value is None:
        raise SecretsError(f'{subject} has no key "{field}".')
    return value if isinstance(value, str) else json.dumps(value, separators=(",", ":"), ensure_ascii=False)


def fetch_live(live):
    sources = {name: re.fullmatch(r"(\w+):([^#]+)(?:#(.+))?", source).groups() for name, source in live.items()}
    in_ssm = {name: identifier for name, (store, identifier, _) in sources.items() if store == "ssm"}
    parameters = fetch_parameters(sorted(set(in_ssm.values())), f"the live values {', '.join(in_ssm)}")
    secrets = {}
    values = {}
    for name, (store, identifier, field) in sources.items():
        if store != "ssm" and identifier not in secrets:
            secrets[identifier] = fetch_secret(identifier, name)
        text = (parameters if store == "ssm" else secrets).get(identifier)
        subject = f"{identifier}, the source of the live value {name},"
        if text is None:
            raise SecretsError(f"{subject} does not exist or is not text.")
        values[name] = text if field is None else field_of(text, field, subject)
    return values


def load_handler(setting):
    module, _, name = setting.rpartition(".")
    return getattr(importlib.import_module(re.sub(r"^\./", "", module).replace("/", ".")), name)


def wrap(setting):
    """A failure here is an init error, so Lambda tries again with the next event."""
    manifest = json.loads(os.environ.get(MANIFEST_VARIABLE) or '{"mode": "plain", "names": []}')
    live = manifest.get("live", {})
    if manifest["mode"] != "plain":
        os.environ.update(open_variables(manifest))
        names = manifest["names"] + manifest.get("inline", [])
        os.environ[MANIFEST_VARIABLE] = json.dumps({"version": 1, "mode": "plain", "names": names, "live": live})
    if not live:
        return load_handler(setting)

    # By the wall clock, which also counts the time that Lambda kept the process frozen.
    fetched_at = time.time()
    os.environ.update(fetch_live(live))
    handler = load_handler(setting)

    def renewing(event, context):
        nonlocal fetched_at
        if time.time() - fetched_at >= manifest.get("maxAge", DEFAULT_MAX_AGE_SECONDS):
            os.environ.update(fetch_live(live))
            fetched_at = time.time()
        return handler(event, context)

    return renewing
