const { Component } = require('serverless-stagekit/components');

module.exports = class Counter extends Component {
  async default({ step }) {
    this.state.total = (this.state.total ?? 0) + step;
    await this.save();
    this.context.status(`Counted to ${this.state.total}`);
    return { total: this.state.total };
  }

  async reset({ to = 0 }) {
    this.state.total = Number(to);
    await this.save();
  }

  async remove() {
    this.context.status(`Stopped at ${this.state.total}`);
  }
};
