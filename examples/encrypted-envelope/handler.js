const { secrets } = require('serverless-stagekit/runtime');

exports.main = async () => {
  const all = await secrets();
  return Object.fromEntries(Object.entries(all).map(([name, value]) => [name, value.length]));
};
