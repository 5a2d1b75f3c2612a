"""The patched matrix of visited trials equals one that is copied whole at every change."""

import numpy as np
import pytest

from hyperstore.sourcesets.proofs.visited import Visited

NODES, WORDS = 9, 40


@pytest.mark.parametrize("seed", range(10))
def test_patches_equal_copies_and_leave_the_earlier_matrix_alone(seed):
    rng, every = np.random.default_rng(seed), np.arange(NODES)

    def some(count, share):
        return np.flatnonzero(rng.random(count) < share)

    def words_of(rows, columns):
        return rng.integers(1, 2**63, (rows, columns), dtype=np.uint64)

    nodes, width, whole = some(NODES, 0.7), 20, np.zeros((NODES, WORDS), np.uint64)
    whole[nodes, :width] = words_of(len(nodes), width)
    versions = [(Visited.of(nodes, whole[nodes, :width]), whole[:, :width].copy())]
    for _ in range(15):
        grown = int(rng.random() < 0.3)
        nodes, words = some(NODES, 0.8), np.append(some(width, 0.05), np.arange(grown) + width)
        width += grown
        whole[np.setdiff1d(every, nodes)] = 0
        whole[np.ix_(nodes, words)] = reached = words_of(len(nodes), len(words))
        versions.append((versions[-1][0].patched(nodes, words, reached), whole[:, :width].copy()))
    for visited, expected in versions:
        words = some(expected.shape[1], 0.5)
        assert np.array_equal(visited.rows(every), expected)
        assert np.array_equal(visited.rows(every[::-2], words), expected[::-2][:, words])
