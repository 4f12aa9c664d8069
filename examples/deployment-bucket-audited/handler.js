exports.main = async () => 'Hello';
