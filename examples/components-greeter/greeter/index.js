/** @typedef {{ firstName: string, lastName: string, greeting: string }} Inputs */

/** @type {import('serverless-stagekit/components').Component<Inputs, { visits: number }, { visits: number }>} */
module.exports = {
  async deploy({ firstName, greeting }, context) {
    const visits = (context.state.visits ?? 0) + 1;
    context.log(`${greeting} ${firstName}! This is visit ${visits}.`);
    await context.saveState({ visits });
    return { visits };
  },

  greet({ firstName, lastName, greeting }, context) {
    context.log(`${greeting} ${firstName} ${lastName}${context.options.mark ?? '!'}`);
  },

  async remove({ firstName }, context) {
    context.log(`Goodbye ${firstName}.`);
    await context.saveState();
  },
};
