import random

import numpy as np
import pytest

from clusterscan.core import jit
from clusterscan.core.jit.masks import WIDEST, new_masks, new_one
from clusterscan.core.jit.primitives import lowest, without_lowest


@jit.kernel
def in_one_only(one, masks, members, found):
    """Lists what is in exactly one of two sets, and says if they share nothing."""
    for number in range(len(members)):
        mask = 0
        for member in members[number]:
            mask |= one << member
        masks[number] = mask
    last = len(members) - 1
    shared = masks[last] & masks[last - 1]
    rest, count = (masks[last] | masks[last - 1]) & ~shared, 0
    while rest:
        found[count] = lowest(rest)
        rest, count = without_lowest(rest), count + 1
    return count, not shared


@pytest.mark.parametrize("width", [64, 128, 256, WIDEST])
def test_masks_of_any_width_act_as_sets(width):
    engine, chance = jit.engine(), random.Random(width)
    one = new_one(width, engine)
    for _ in range(50):
        sets = [chance.sample(range(width), 8) for _ in range(2)]
        sets[0][0], sets[1][0] = 63, width - 1
        found = np.zeros(16, np.int64)
        arguments = one, new_masks(2, one, engine), engine.array(np.array(sets, np.int64)), found
        count, apart = engine.entry(in_one_only)(*arguments)
        assert found[:count].tolist() == sorted(set(sets[0]) ^ set(sets[1]))
        assert apart == set(sets[0]).isdisjoint(sets[1])
