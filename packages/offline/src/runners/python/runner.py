"""The Python side of the runner. It reads a JSON message a line on stdin, and writes reports the same way."""

import sys

# The first folder to search is the function's, and not the one that holds this script.
if not getattr(sys.flags, "safe_path", False):
    del sys.path[0]

import decimal, importlib, importlib.machinery, io, json, os, signal, threading, time, traceback, types

# The protocol moves to descriptors of its own, out of reach of the handler and of what it starts.
requests = os.fdopen(os.dup(0), "rb")
reports = os.fdopen(os.dup(1), "wb")
os.dup2(os.open(os.devnull, os.O_RDONLY), 0)
os.dup2(2, 1)
# With SIG_IGN, the programs that a handler starts would ignore the signal too.
signal.signal(signal.SIGINT, lambda _signal, _frame: None)
lock = threading.RLock()
request_id = ""


def report(kind, **fields):
    line = json.dumps(dict(fields, type=kind)).encode() + b"\n"
    with lock:
        reports.write(line)
        reports.flush()


class Output(io.RawIOBase):
    def __init__(self, stream, descriptor):
        self.stream, self.descriptor = stream, descriptor

    def writable(self):
        return True

    def fileno(self):
        return self.descriptor

    def write(self, data):
        report("printed", stream=self.stream, bytes=bytes(data).decode("latin-1"))
        return len(data)


sys.stdout = io.TextIOWrapper(Output("stdout", 1), "utf-8", "backslashreplace", write_through=True)
sys.stderr = io.TextIOWrapper(Output("stderr", 2), "utf-8", "backslashreplace", write_through=True)

standard_library = os.path.dirname(os.__file__) + os.sep
cached_code = importlib.machinery.SourceFileLoader.get_code


def get_code(loader, name):
    path = loader.get_filename(name)
    if "setup-packages" in path or "dist-packages" in path:
        report("read", path=path)
    elif not path.startswith(standard_library):
        # A .pyc is trusted by size and whole seconds, which a quick second save leaves the same.
        source = loader.get_data(path)
        report("read", path=path, content=source.decode("latin-1"))
        return loader.source_to_code(source, path)
    return cached_code(loader, name)


importlib.machinery.SourceFileLoader.get_code = get_code
find_on_path = importlib.machinery.PathFinder.find_spec


def is_own_import(frame):
    while frame and (frame.f_code.co_filename.startswith("<frozen") or frame.f_globals is vars(importlib)):
        frame = frame.f_back
    path = frame.f_code.co_filename if frame else standard_library
    return not (path.startswith(standard_library) or "setup-packages" in path or "dist-packages" in path)


def find_spec(_finder, name, path=None, target=None):
    spec = find_on_path(name, path, target)
    # The module is missing, or is a folder without __init__.py: the arrival of a file would change it.
    if (spec is None or spec.origin is None) and is_own_import(sys._getframe(1)):
        for folder in list(sys.path[:1] if path is None else path):
            stem = os.path.abspath(os.path.join(folder, name.rpartition(".")[2]))
            report("read", path=stem + ".py")
            report("read", path=os.path.join(stem, "__init__.py"))
    return spec


importlib.machinery.PathFinder.find_spec = classmethod(find_spec)


def is_users(frame):
    return not frame.filename.startswith("<") and frame.filename != __file__


def lines_of(frames):
    return "".join(traceback.format_list([frame for frame in frames if is_users(frame)])).splitlines()


def trace_of(error):
    summary = "".join(traceback.format_exception_only(type(error), error)).splitlines()
    return lines_of(traceback.extract_tb(error.__traceback__)) + summary


def causes_of(error, left=5):
    cause = error.__cause__ if error.__suppress_context__ else error.__context__
    return ["Caused by:"] + trace_of(cause) + causes_of(cause, left - 1) if cause is not None and left else []


def described(error, kind=None):
    name = kind or type(error).__name__
    frames = traceback.format_list(list(filter(is_users, traceback.extract_tb(error.__traceback__))))
    payload = json.dumps(dict(errorMessage=str(error), errorType=name, requestId=request_id, stackTrace=frames))
    return dict(errorType=name, errorMessage=str(error), trace=trace_of(error), details=causes_of(error), payload=payload)


def tell_stack(_signal, frame):
    try:
        report("stack", lines=["It was running:"] + lines_of(traceback.extract_stack(frame)))
    finally:
        os._exit(1)


signal.signal(signal.SIGTERM, tell_stack)


def plain(value):
    if isinstance(value, decimal.Decimal):
        return int(value) if value.is_finite() and value == value.to_integral_value() else float(value)
    if isinstance(value, bytes):
        return value.decode()
    raise TypeError("Object of type %s is not JSON serializable" % type(value).__name__)


def context_of(code, invocation):
    client = invocation.get("clientContext")
    return types.SimpleNamespace(
        function_name=code["name"],
        function_version="$LATEST",
        invoked_function_arn=invocation["arn"],
        memory_limit_in_mb=str(code["memorySize"]),
        aws_request_id=invocation["requestId"],
        log_group_name=os.environ.get("AWS_LAMBDA_LOG_GROUP_NAME"),
        log_stream_name=os.environ.get("AWS_LAMBDA_LOG_STREAM_NAME"),
        identity=types.SimpleNamespace(cognito_identity_id=None, cognito_identity_pool_id=None),
        client_context=client and types.SimpleNamespace(**{key: client.get(key) for key in ("client", "custom", "env")}),
        get_remaining_time_in_millis=lambda: max(0, int(invocation["deadline"] - time.time() * 1000)),
    )


def load(code):
    sys.path.insert(0, code["root"])
    path, _, name = code["handler"].rpartition(".")
    try:
        module = importlib.import_module(os.path.normpath(path).replace(os.sep, "."))
    except SyntaxError as error:
        return report("crash", error=described(error, "Runtime.UserCodeSyntaxError"))
    except ImportError as error:
        return report("crash", error=described(error, "Runtime.ImportModuleError"))
    except Exception as error:
        return report("crash", error=described(error))
    if callable(getattr(module, name, None)):
        return getattr(module, name)
    message = "Handler '%s' missing on module '%s'" % (name, module.__name__)
    report("crash", error=dict(errorType="Runtime.HandlerNotFound", errorMessage=message, trace=[]))


def log_as_lambda_does():
    """Lambda's runtime gives the root logger a handler, which code relies on when it only sets a level."""
    import logging

    class Formatter(logging.Formatter):
        converter = time.gmtime

        def format(self, record):
            record.aws_request_id = request_id
            return super().format(record)

    handler = logging.StreamHandler(sys.stdout)
    layout = "[%(levelname)s]\t%(asctime)s.%(msecs)03dZ\t%(aws_request_id)s\t%(message)s"
    handler.setFormatter(Formatter(layout, "%Y-%m-%dT%H:%M:%S"))
    logging.basicConfig(handlers=[handler])


def serve(code, handler):
    global request_id
    log_as_lambda_does()
    report("ready")
    for line in requests:
        invocation = json.loads(line)
        request_id = invocation["requestId"]
        os.environ["_X_AMZN_TRACE_ID"] = invocation["traceId"]
        kind = None
        try:
            result = handler(json.loads(invocation["event"]), context_of(code, invocation))
            kind = "Runtime.MarshalError"
            report("result", json=json.dumps(result, default=plain, allow_nan=False))
        except Exception as error:
            report("error", error=described(error, kind))


try:
    code = json.loads(requests.readline())
    handler = load(code)
    if handler:
        serve(code, handler)
except SystemExit as error:
    reason = "with error: exit status %s" % error.code if error.code else "without providing a reason"
    report("crash", error=dict(errorType="Runtime.ExitError", errorMessage="Runtime exited " + reason, trace=trace_of(error)))
os._exit(0)
