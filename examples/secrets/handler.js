// The secrets are in process.env already while this module loads.
const { username, password } = new URL(process.env.DATABASE_URL);

exports.main = async () => ({
  user: username,
  passwordLength: password.length,
  keyLength: process.env.STRIPE_KEY.length,
});
