"""Lets a plugin's base class gain a method whose name users' subclasses may already have as a setting."""

from collections.abc import Callable
from typing import Any


class InstanceOnly:
    """A method that objects and `super()` find, but that the class does not show.

    Pydantic would warn of a setting with the name of an inherited attribute, and take the attribute for its default.
    """

    def __init__(self, function: Callable[..., Any]) -> None:
        self.function = function
        self.__doc__ = function.__doc__

    def __get__(self, instance: object, owner: type | None = None) -> Any:
        if instance is None:
            raise AttributeError(self.function.__name__)
        return self.function.__get__(instance, owner)
