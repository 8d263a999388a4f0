"""The names of the five roles, as configs spell them."""

METHOD_OF_ROLE = {
    "initializer": "initialize",
    "constructor": "build",
    "repair": "repair",
    "improve": "improve",
    "update": "update",
}
"""For each role, the method that a part needs in order to fill it."""

REQUIRED_ROLES = ("initializer", "constructor")
"""The roles that every algorithm must fill."""

OPTIONAL_KEYS = ("restart", "observe")
"""The keys for operators that go with the run as a whole. A config has them only where they are used."""

PART_KEYS = (*METHOD_OF_ROLE, *OPTIONAL_KEYS)
"""All keys of an algorithm under which plugins stand."""
