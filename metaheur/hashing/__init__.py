"""All that a piece of code can reach, as a hash. Run identity and the cache of compiled code both rest on it."""
