const { IAM } = require('@aws-sdk/client-iam');
const { Component } = require('serverless-stagekit/components');
const unlessMissing = require('../unless-missing');

const AssumeRolePolicyDocument = JSON.stringify({
  Version: '2012-10-17',
  Statement: [{ Effect: 'Allow', Action: 'sts:AssumeRole', Principal: { Service: 'lambda.amazonaws.com' } }],
});

module.exports = class Role extends Component {
  get iam() {
    return new IAM({ credentials: this.context.credentials.aws });
  }

  async default() {
    const RoleName = (this.state.name ??= this.context.resourceId());
    await this.save();
    const found = await unlessMissing('NoSuchEntityException', this.iam.getRole({ RoleName }));
    const { Role } = found ?? (await this.iam.createRole({ RoleName, AssumeRolePolicyDocument }));
    return { arn: Role.Arn };
  }

  async remove() {
    const RoleName = this.state.name;
    if (RoleName) await unlessMissing('NoSuchEntityException', this.iam.deleteRole({ RoleName }));
    this.state = {};
    await this.save();
  }
};
