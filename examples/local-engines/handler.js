exports.work = async ({ Records }) => Records.length;
