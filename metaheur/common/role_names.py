"""The names of the five roles, as configs spell them."""

METHOD_OF_ROLE = {
    "initializer": "initialize",
    "constructor": "build",
    "repair": "repair",
    "improve": "improve",
    "update": "update",
}


REQUIRED_ROLES = ("initializer", "constructor")
