// Runs aws-lambda-ric without compiling its add-on, which needs autotools and minutes. The client has a second way,
// in JavaScript, for every request but two: the result and the error of a handler that does not stream.
const { request } = require('node:http');
const Module = require('node:module');

const post = (kind) => (id, body) =>
  request(`http://${process.env.AWS_LAMBDA_RUNTIME_API}/2018-06-01/runtime/invocation/${id}/${kind}`, {
    method: 'POST',
  })
    .on('response', (response) => response.resume())
    .end(body);

const load = Module._load;
Module._load = (name, ...rest) =>
  name === './rapid-client.node' ? { done: post('response'), error: post('error') } : load(name, ...rest);
process.env.AWS_LAMBDA_NODEJS_USE_ALTERNATIVE_CLIENT_1 = 'true';

import('aws-lambda-ric')
  .then(({ run }) => run(process.env.LAMBDA_TASK_ROOT, process.env._HANDLER))
  // As in the client's own command, where a failure to load the handler is not caught.
  .catch((error) => process.emit('uncaughtException', error));
