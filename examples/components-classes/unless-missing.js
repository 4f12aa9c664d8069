/** Resolves to undefined when AWS answers with this error, which says that the thing is not there. */
module.exports = (errorName, request) =>
  request.catch((error) => {
    if (error.name !== errorName) throw error;
  });
