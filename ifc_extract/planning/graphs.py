"""Directed graphs, given as the successors of each of the nodes 0, 1, 2..."""

import heapq
from collections.abc import Collection, Sequence

Graph = Sequence[Collection[int]]


def components(graph: Graph) -> list[int]:
    """A label for each node that it shares with just those on a cycle with it (Kosaraju's method)."""
    finished: list[int] = []
    seen = [False] * len(graph)
    for root in range(len(graph)):
        stack = [] if seen[root] else [(root, iter(graph[root]))]
        seen[root] = True
        while stack:
            onward = next((node for node in stack[-1][1] if not seen[node]), None)
            if onward is None:
                finished.append(stack.pop()[0])
            else:
                seen[onward] = True
                stack.append((onward, iter(graph[onward])))
    backward, labels = reverse(graph), [-1] * len(graph)
    for root in reversed(finished):
        pending = [root]
        while pending:
            if labels[node := pending.pop()] < 0:
                labels[node] = root
                pending += backward[node]
    return labels


def reaches(graph: Graph, start: int, goal: int) -> bool:
    seen, pending = {start}, [start]
    while pending and goal not in seen:
        onward = [node for node in graph[pending.pop()] if node not in seen]
        seen.update(onward)
        pending += onward
    return goal in seen


def reverse(graph: Graph) -> list[list[int]]:
    backward: list[list[int]] = [[] for _ in graph]
    for node, successors in enumerate(graph):
        for successor in successors:
            backward[successor].append(node)
    return backward


def topological_order(graph: Graph) -> list[int]:
    """The nodes of a graph without cycles, each after its predecessors and otherwise the lowest first."""
    waiting = [len(predecessors) for predecessors in reverse(graph)]
    ready = [node for node, count in enumerate(waiting) if not count]
    order = []
    while ready:
        order.append(node := heapq.heappop(ready))
        for successor in graph[node]:
            waiting[successor] -= 1
            if not waiting[successor]:
                heapq.heappush(ready, successor)
    return order
