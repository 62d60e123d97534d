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
    """a·b + c, rounded once if the processor has an instruction for it, and otherwise twice."""
    return a * b + c


def plus(total: float, term: float) -> float:
    """Add a term to a long sum. The compiler may reorder these additions to vectorise the loop."""
    return total + term


def times(product: float, factor: float) -> float:
    """As `plus`, for a factor of a long product."""
    return product * factor


def stopped(flag: Any) -> bool:
    """Whether another thread has raised the flag."""
    return bool(flag[0])
