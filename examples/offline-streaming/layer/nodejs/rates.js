exports.VAT = 0.2;
