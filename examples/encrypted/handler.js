const { secrets } = require('serverless-stagekit/runtime');

exports.main = async () => {
  const { PASSWORD } = await secrets();
  return { passwordLength: PASSWORD.length };
};
