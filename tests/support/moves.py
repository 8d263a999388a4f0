"""The standard moves as the manual describes them, on plain lists."""


def swap(x, i, j):
    assert i < j
    return [*x[:i], x[j], *x[i + 1 : j], x[i], *x[j + 1 :]]


def shift(x, i, j, length=1):
    rest = [*x[:i], *x[i + length :]]
    return [*rest[:j], *x[i : i + length], *rest[j:]]


def reverse(x, i, j):
    assert i < j
    return [*x[:i], *x[i : j + 1][::-1], *x[j + 1 :]]


def change(x, i, value):
    return [*x[:i], value, *x[i + 1 :]]


AFTER = {
    "swap": swap,
    "insert": lambda x, i, j: shift(x, i, j),
    "shift": shift,
    "reverse": reverse,
    "change": change,
    "flip": lambda x, i: change(x, i, 1 - x[i]),
    "transfer": lambda x, i, j, amount: change(change(x, i, x[i] + amount), j, x[j] - amount),
}
