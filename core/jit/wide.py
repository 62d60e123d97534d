"""Masks of several words in compiled code. They are integers of that width to LLVM.

Like `backend`, this imports numba, so only a compiling engine may import it.
"""

from __future__ import annotations

import operator
from typing import Any, Callable, NamedTuple

import numpy as np
from llvmlite import ir  # type: ignore[import-not-found]
from numba.core import types
from numba.core.typeconv import Conversion
from numba.core.typing.templates import AbstractTemplate, infer_global
from numba.extending import lower_builtin, lower_cast, models, register_model

from . import primitives


class WideOne(NamedTuple):
    """The number 1 in several words. The words are unused: their count gives the mask its width."""

    words: tuple[int, ...]

    def masks(self, count: int) -> WideMasks:
        return WideMasks(np.zeros(count * len(self.words), np.int64), self)


class WideMasks(NamedTuple):
    """Compiled code indexes this as an array of masks, by any index but a constant."""

    words: np.ndarray
    one: WideOne


class Mask(types.Type):
    """An ordinary integer, such as the empty set 0, is converted to a mask when used with one."""

    def __init__(self, bits: int) -> None:
        self.bits = bits
        super().__init__(f"Mask{bits}")

    def unify(self, context: Any, other: Any) -> Mask | None:
        return self if isinstance(other, types.Integer) else None

    def can_convert_from(self, context: Any, other: Any) -> Any:
        return Conversion.safe if isinstance(other, types.Integer) else None


@register_model(Mask)
class _Model(models.PrimitiveModel):
    def __init__(self, manager: Any, mask: Mask) -> None:
        super().__init__(manager, mask, ir.IntType(mask.bits))


@lower_cast(types.Integer, Mask)
def _widen(context: Any, builder: Any, _: Any, mask: Mask, value: Any) -> Any:
    return builder.zext(value, ir.IntType(mask.bits))


def _mask_of(kind: Any) -> Mask | None:
    """The masks that a value of this type is, makes or holds."""
    made_from = getattr(kind, "instance_class", None)
    if made_from is WideMasks:
        return _mask_of(kind[1])
    if made_from is WideOne:
        return Mask(64 * len(kind[0]))
    return kind if isinstance(kind, Mask) else None


def _teach(function: Any, result: Any, *takes: Any) -> Callable[[Any], Any]:
    """Give `function` a meaning for masks. In `result` and `takes`, `Mask` stands for their type,
    and a class of named tuples for the first argument's."""

    class Template(AbstractTemplate):
        def generic(self, given: Any, _: Any) -> Any:
            mask = next(filter(None, map(_mask_of, given)), None)
            if mask is None or len(given) != len(takes):
                return None
            own = {Mask: mask, getattr(given[0], "instance_class", None): given[0]}
            wanted = [own.get(kind, kind) for kind in (result, *takes)]
            fits = all(isinstance(kind, types.Type) for kind in wanted)
            return wanted[0](*wanted[1:]) if fits else None

    infer_global(function)(Template)
    tuples = {WideOne: types.NamedUniTuple, WideMasks: types.NamedTuple}
    return lower_builtin(function, *(tuples.get(kind, kind) for kind in takes))  # type: ignore[no-any-return]


@_teach(operator.and_, Mask, Mask, Mask)
@_teach(operator.iand, Mask, Mask, Mask)
def _both(context: Any, builder: Any, signature: Any, masks: Any) -> Any:
    return builder.and_(*masks)


@_teach(operator.or_, Mask, Mask, Mask)
@_teach(operator.ior, Mask, Mask, Mask)
def _either(context: Any, builder: Any, signature: Any, masks: Any) -> Any:
    return builder.or_(*masks)


@_teach(operator.invert, Mask, Mask)
def _others(context: Any, builder: Any, signature: Any, masks: Any) -> Any:
    return builder.not_(masks[0])


@_teach(bool, types.boolean, Mask)
def _any(context: Any, builder: Any, signature: Any, masks: Any) -> Any:
    return builder.icmp_unsigned("!=", masks[0], masks[0].type(0))


@_teach(operator.not_, types.boolean, Mask)
def _none(context: Any, builder: Any, signature: Any, masks: Any) -> Any:
    return builder.icmp_unsigned("==", masks[0], masks[0].type(0))


@_teach(primitives.lowest, types.int64, Mask)
def _lowest(context: Any, builder: Any, signature: Any, masks: Any) -> Any:
    return builder.trunc(builder.cttz(masks[0], ir.IntType(1)(1)), ir.IntType(64))


@_teach(primitives.without_lowest, Mask, Mask)
def _without_lowest(context: Any, builder: Any, signature: Any, masks: Any) -> Any:
    return builder.and_(masks[0], builder.sub(masks[0], masks[0].type(1)))


@_teach(operator.lshift, Mask, WideOne, types.int64)
def _single(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    kind = ir.IntType(signature.return_type.bits)
    return builder.shl(kind(1), builder.zext(values[1], kind))


def _place(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    masks = signature.args[0]
    words = context.make_array(masks[0])(context, builder, builder.extract_value(values[0], 0))
    kind = context.get_value_type(_mask_of(masks))
    return builder.gep(builder.bitcast(words.data, kind.as_pointer()), [values[1]])


@_teach(operator.getitem, Mask, WideMasks, types.int64)
def _load(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    return builder.load(_place(context, builder, signature, values), align=8)


@_teach(operator.setitem, types.none, WideMasks, types.int64, Mask)
def _store(context: Any, builder: Any, signature: Any, values: Any) -> Any:
    builder.store(values[2], _place(context, builder, signature, values), align=8)
    return context.get_dummy_value()
