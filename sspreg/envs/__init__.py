"""Problems. Each function's annotated signature is also the schema of its `env` config."""
