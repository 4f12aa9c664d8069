const { createHash } = require('node:crypto');

// Read while the module loads, as the wrapper promises.
const digest = createHash('sha256').update(String(process.env.PASSWORD)).digest('hex');

async function tryToEncrypt(KeyId) {
  const { KMS } = require('@aws-sdk/client-kms');
  return new KMS().encrypt({ KeyId, Plaintext: Buffer.from('live check') }).then(
    () => 'allowed',
    (error) => error.name,
  );
}

exports.secret = async ({ encryptWith }) => (encryptWith ? tryToEncrypt(encryptWith) : digest);

exports.echo = async (event) => {
  if (event.fail) throw new Error('The live check fails on purpose');
  return { statusCode: 200, body: JSON.stringify(event) };
};
