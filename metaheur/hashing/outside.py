"""Recognises code that reads what no hash can cover: files, the environment, the network, names made at run time."""

import re

from metaheur.hashing.bytecode import Use

_READERS = re.compile(
    r"""
    (builtins|_?io)\.(open|FileIO|eval|exec|globals|input|__import__)
    | (os|posix|nt)\.(environb?|getenvb?|open|popen|system)(\..*)?
    | (os\.path|posixpath|ntpath|genericpath)\.expandvars
    | sys\.(argv|stdin|modules)(\..*)?
    | importlib\.(import_module|reload|resources\..*|util\.spec_from_file_location)
    | (subprocess|socket|urllib\.request|http|requests|httpx|runpy|fileinput|linecache|ctypes\.CDLL)(\..*)?
    | metaheur\.(.*\.)?(load_from_script|InputFile\.open)
    | (?!metaheur|json|_?pickle|tomllib|yaml).*\.(
        open|connect|create_engine|load|load_(npz|workbook|model|dotenv)|loadtxt|loadmat|genfromtxt|fromfile|memmap
        | read_\w+|imread|mmread|open_dataset|ExcelFile|File|ZipFile|ConfigParser
    )
    """,
    re.VERBOSE,
)
# Looking for files is left out: it serves for signals such as a stop file, and data has to be read as well.
_METHODS_THAT_READ = {"read_text", "read_bytes", "open"}
_WRITING_MODE = re.compile(r"[wax][bt]?")


def reads_outside(name: str) -> bool:
    """Whether the library function or object with this dotted name reads from outside the program."""
    return _READERS.fullmatch(name) is not None


def reading_method(use: Use, function: str) -> str | None:
    """The method of a path that this use reads from the disk with, if any."""
    may_be_called = use.calls_method or use.scope == "global"  # bytecode does not mark a call on an imported name
    if not may_be_called or not use.attributes:
        return None
    *owner, method = use.attributes
    if method in _METHODS_THAT_READ and not _is_given_file(use, owner, function):
        return method
    return None


def reads_given_data(call: Use, function: str) -> bool:
    """Whether a reader is called on text in memory, or on the instance file, whose content counts already."""
    argument = call.argument
    if argument is None:
        return False
    if {"StringIO", "BytesIO"} & {argument.name, *argument.attributes}:
        return True
    return _is_given_file(argument, argument.attributes, function)


def without_writes(readers: list[str], texts: list[str]) -> list[str]:
    """Leave out the calls of `open` if there is a mode for writing to each of them, as for a log."""
    others = [name for name in readers if name.rpartition(".")[2] != "open"]
    modes = [text for text in texts if _WRITING_MODE.fullmatch(text)]
    open_count = len(readers) - len(others)
    if len(modes) == open_count:
        return others
    return readers


def _is_given_file(use: Use, attributes: list[str], function: str) -> bool:
    """Whether this is the path, text or content of the file that a problem's `read` is given."""
    reads_instance = function in ("read", "read_solution") and use.scope == "local" and use.name != "self"
    return reads_instance and attributes in (["path"], ["text"], ["content"])
