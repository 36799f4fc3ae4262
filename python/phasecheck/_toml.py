"""Python's values as TOML, and back."""

import json
import numbers
import os
import sys
from collections.abc import Mapping

import numpy as np

from ._errors import InputError

if sys.version_info >= (3, 11):
    from tomllib import loads
else:
    from tomli import loads

__all__ = ["document", "literal", "loads"]
_DEEPEST = 32


def document(keys: Mapping[str, object]) -> str:
    return "\n".join(_entries(keys, "", 0))


def literal(value: object, key: str, depth: int = 0) -> str:
    """A value as one line of TOML. `key` is the value's dotted key, for messages."""
    if depth > _DEEPEST:
        raise InputError(f"`{key}`: is nested too deeply")
    if isinstance(value, np.ndarray):
        value = value.tolist()
    match value:
        case bool() | np.bool_():
            return "true" if value else "false"
        case numbers.Integral() if -(2**63) <= int(value) < 2**63:
            return str(int(value))
        case numbers.Integral():
            raise InputError(f"`{key}`: is too large an integer")
        case numbers.Real():
            return repr(float(value))
        case str() | os.PathLike():
            return json.dumps(os.fspath(value), ensure_ascii=False).replace("\x7f", r"\u007f")
        case Mapping():
            return "{ " + ", ".join(_entries(value, f"{key}.", depth + 1)) + " }"
        case list() | tuple() | range():
            return "[" + ", ".join(literal(item, key, depth + 1) for item in value) + "]"
    raise InputError(f"`{key}`: a case holds numbers, text, lists and dicts, not {type(value).__name__}")


def _entries(table: Mapping[str, object], prefix: str, depth: int) -> list[str]:
    return [f"{literal(str(name), '')} = {literal(value, f'{prefix}{name}', depth)}" for name, value in table.items()]
