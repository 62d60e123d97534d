"""Operations that the backend compiles to one machine instruction, mostly on sets as bit masks."""

from typing import Any


def bit(index: int) -> int:
    return 1 << index


def lowest(mask: int) -> int:
    """The index of the lowest bit of a mask that is not empty."""
    return (mask & -mask).bit_length() - 1


def without_lowest(mask: int) -> int:
    return mask & (mask - 1)


def multiply_add(a: Any, b: Any, c: Any) -> Any:
    """a·b + c, rounded once or twice as the processor likes."""
    return a * b + c


def plus(total: float, term: float) -> float:
    """A step of a long sum that may be taken in another, fixed, order, so that it vectorises."""
    return total + term


def times(product: float, factor: float) -> float:
    """The same for a long product."""
    return product * factor


def stopped(flag: Any) -> bool:
    """Whether another thread has raised the flag."""
    return bool(flag[0])
