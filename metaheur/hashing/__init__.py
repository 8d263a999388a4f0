"""Hashes of Python code and all that it can reach. Run identity and the cache of compiled code both rest on them."""
