// node -r serverless-stagekit/config/setenv local.js --stage prod
require('./handler.js')
  .list()
  .then((page) => console.log(JSON.stringify(page)));
