// A function with a role and a bucket, made of three other components.
const { Component, utils } = require('serverless-stagekit/components');

const STARTER = 'exports.main = async () => ({ bucket: process.env.BUCKET });\n';

module.exports = class Backend extends Component {
  async default({ name, memory, code }) {
    if (!(await utils.fileExists(code))) await utils.writeFile(code, STARTER);

    const bucket = await this.load('./bucket', 'files');
    const role = await this.load('./role', 'role');
    const lambda = await this.load('./function', 'function');

    this.context.status('Deploying the bucket and the role');
    const [files, { arn: roleArn }] = await Promise.all([bucket(), role()]);

    this.context.status('Deploying the function');
    const { arn } = await lambda({ name, memory, code, roleArn, env: { BUCKET: files.name } });
    return { arn, bucket: files.name };
  }

  async remove() {
    await (await this.load('./function', 'function')).remove();
    await (await this.load('./role', 'role')).remove();
    await (await this.load('./bucket', 'files')).remove();
  }
};
