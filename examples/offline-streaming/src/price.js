const { VAT } = require('/opt/nodejs/rates');

exports.main = async ({ pathParameters }) => ({ gross: Number(pathParameters.net) * (1 + VAT) });
