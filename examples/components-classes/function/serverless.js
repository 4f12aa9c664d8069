const { createHash } = require('node:crypto');
const { isDeepStrictEqual } = require('node:util');
const { Lambda, waitUntilFunctionActiveV2, waitUntilFunctionUpdatedV2 } = require('@aws-sdk/client-lambda');
const { zipSync } = require('fflate');
const { Component, utils } = require('serverless-stagekit/components');
const unlessMissing = require('../unless-missing');

const NOT_FOUND = 'ResourceNotFoundException';

/** With a fixed time, so that the same code gives the same hash. */
const zipOf = (text) => zipSync({ 'index.js': [Buffer.from(text), { mtime: new Date(2000, 0, 1) }] });

async function create(lambda, settings, ZipFile) {
  for (let attempt = 1; ; attempt++) {
    try {
      const made = await lambda.createFunction({ ...settings, Code: { ZipFile } });
      await waitUntilFunctionActiveV2({ client: lambda, maxWaitTime: 300 }, { FunctionName: settings.FunctionName });
      return made;
    } catch (error) {
      // Lambda cannot use a new role for some seconds.
      if (error.name !== 'InvalidParameterValueException' || attempt === 10) throw error;
      await utils.sleep(2000);
    }
  }
}

/** Sends only what differs from what AWS has. */
async function update(lambda, live, settings, ZipFile) {
  const { FunctionName } = settings;
  const settled = () => waitUntilFunctionUpdatedV2({ client: lambda, maxWaitTime: 300 }, { FunctionName });
  if (Object.entries(settings).some(([key, value]) => !isDeepStrictEqual(live[key], value))) {
    await lambda.updateFunctionConfiguration(settings);
    await settled();
  }
  if (live.CodeSha256 !== createHash('sha256').update(ZipFile).digest('base64')) {
    await lambda.updateFunctionCode({ FunctionName, ZipFile });
    await settled();
  }
  return live;
}

module.exports = class LambdaFunction extends Component {
  get lambda() {
    return new Lambda({ credentials: this.context.credentials.aws });
  }

  async default({ name, memory = 128, code, roleArn, env }) {
    const { lambda } = this;
    const zip = zipOf(await utils.readFile(code));
    const settings = {
      FunctionName: name,
      Runtime: 'nodejs22.x',
      Handler: 'index.main',
      Role: roleArn,
      MemorySize: memory,
      Environment: { Variables: env },
    };

    // AWS knows best what is there: someone may have changed or deleted it since the state was saved.
    const live = await unlessMissing(NOT_FOUND, lambda.getFunctionConfiguration({ FunctionName: name }));
    this.context.debug(live ? `Comparing ${name}` : `Creating ${name}`);
    const { FunctionArn } = await (live ? update(lambda, live, settings, zip) : create(lambda, settings, zip));

    // After a change of name, the old function goes only once the new one stands.
    if (this.state.name !== name) await this.remove();
    this.state.name = name;
    await this.save();
    return { arn: FunctionArn };
  }

  /** By the name in the state, since the inputs may have changed or be gone. */
  async remove() {
    const FunctionName = this.state.name;
    if (FunctionName) await unlessMissing(NOT_FOUND, this.lambda.deleteFunction({ FunctionName }));
    this.state = {};
    await this.save();
  }
};
