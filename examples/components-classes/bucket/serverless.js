const { S3 } = require('@aws-sdk/client-s3');
const { Component } = require('serverless-stagekit/components');
const unlessMissing = require('../unless-missing');

module.exports = class Bucket extends Component {
  get s3() {
    return new S3({ credentials: this.context.credentials.aws });
  }

  async default() {
    // A made-up name collides with no other. It is saved first, so that a run that is killed does not lose it.
    this.state.name ??= `files-${this.context.resourceId()}`;
    await this.save();
    const Bucket = this.state.name;
    if (!(await unlessMissing('NotFound', this.s3.headBucket({ Bucket })))) await this.s3.createBucket({ Bucket });
    return { name: Bucket };
  }

  async remove() {
    if (this.state.name) await unlessMissing('NoSuchBucket', this.s3.deleteBucket({ Bucket: this.state.name }));
    this.state = {};
    await this.save();
  }
};
