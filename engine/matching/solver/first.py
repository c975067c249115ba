"""Plain annealing over swaps and moves."""

import numpy as np
from numba import njit


@njit(cache=True, nogil=True)
def worth(pairs, worst, previous, cost, bonds, categories, low, high, labels, team, members):
    size = 0
    for i in range(len(labels)):
        if labels[i] == team:
            members[size] = i
            size += 1
    total, lowest = 0.0, np.inf
    for p in range(size):
        for q in range(p):
            i, j = members[p], members[q]
            lowest = min(lowest, pairs[i, j])
            total += (0.0 if worst else pairs[i, j]) - cost * (previous[i] == previous[j]) - 8.0 * bonds[i, j]
    for c in range(len(low)):
        held = 0
        for p in range(size):
            for a in range(categories.shape[1]):
                held += categories[members[p], a] == c
        total -= 8.0 * max(0, low[c, team] - held, held - high[c, team])
    return total + (lowest if worst and size > 1 else 0.0), size


@njit(cache=True, nogil=True)
def anneal(pairs, worst, previous, cost, bonds, categories, low, high, fewest, most, labels, seed):
    np.random.seed(seed)  # noqa: NPY002
    n, k = len(labels), len(most)
    members, values = np.empty(n, np.int64), np.empty(k)
    for t in range(k):
        values[t] = worth(pairs, worst, previous, cost, bonds, categories, low, high, labels, t, members)[0]
    best, gain, record = labels.copy(), 0.0, 0.0
    steps = min(60 * n * n, 300_000)
    for step in range(steps):
        i, j = np.random.randint(n), np.random.randint(n)  # noqa: NPY002
        a, b = labels[i], labels[j]
        if step % 4 == 0:
            j, b = i, np.random.randint(k)  # noqa: NPY002
        if a == b:
            continue
        labels[j] = a
        labels[i] = b
        va, sa = worth(pairs, worst, previous, cost, bonds, categories, low, high, labels, a, members)
        vb, sb = worth(pairs, worst, previous, cost, bonds, categories, low, high, labels, b, members)
        delta = va + vb - values[a] - values[b]
        heat = 0.25 * (1.01 - step / steps)
        if sa >= fewest[a] and sb <= most[b] and delta > heat * np.log(np.random.random()):  # noqa: NPY002
            values[a], values[b] = va, vb
            gain += delta
            if gain > record:
                best, record = labels.copy(), gain
        else:
            labels[j] = b
            labels[i] = a
    return best
