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
