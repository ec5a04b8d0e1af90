"""Time one dock replication against the same model in SimPy, and against its random numbers.

python -m benchmarks.docks_speed
"""

import time
from collections.abc import Callable, Generator
from statistics import median

import numpy as np
import simpy

from explorer import problems
from explorer.problems.cargo_terminal import END_MINUTES, WARM_UP_MINUTES, Docks, Queue

PLAN = (63, 11, 22, 15)
QUEUES = Docks().terminal().queues
Replication = Callable[[np.random.Generator], object]
Process = Generator[simpy.Event, None, None]


def simpy_replication(rng: np.random.Generator) -> float:
    """Reads the stream in the same order as the built-in model, so the answers are equal."""
    waits: list[float] = []

    def truck(env: simpy.Environment, docks: simpy.Resource, service: float) -> Process:
        arrived = env.now
        with docks.request() as turn:
            yield turn
            if arrived >= WARM_UP_MINUTES:
                waits.append(env.now - arrived)
            yield env.timeout(service)

    def gate(env: simpy.Environment, docks: simpy.Resource, queue: Queue) -> Process:
        while env.now + (gap := rng.exponential(60 / queue.arrivals)) < END_MINUTES:
            yield env.timeout(gap)
            env.process(truck(env, docks, rng.exponential(queue.service)))

    for queue, count in zip(QUEUES, PLAN, strict=True):
        env = simpy.Environment()
        env.process(gate(env, simpy.Resource(env, count), queue))
        env.run()
    return sum(waits) / len(waits)


def draw_only(rng: np.random.Generator) -> np.ndarray:
    """Two exponentials for each truck expected, in one call of NumPy's fastest method."""
    trucks = sum(queue.arrivals for queue in QUEUES) * END_MINUTES / 60
    return rng.standard_exponential(round(2 * trucks))


def seconds(replicate: Replication, seed: int) -> float:
    rng = np.random.default_rng(seed)
    began = time.process_time()
    replicate(rng)
    return time.process_time() - began


def main() -> None:
    docks = problems.docks()

    def built_in(rng: np.random.Generator) -> float:
        return docks.simulate(PLAN[:3], rng)

    answers = [model(np.random.default_rng(0)) for model in (built_in, simpy_replication)]
    if not np.isclose(answers[0], answers[1]):
        raise SystemExit(f"The two models disagree on the same random numbers: {answers}")
    pairs = [(seconds(built_in, seed), seconds(draw_only, seed)) for seed in range(2000)]
    ours, draws = (median(times) for times in zip(*pairs, strict=True))
    theirs = median(seconds(simpy_replication, seed) for seed in range(9))
    print(f"Built-in replication  {ours * 1e3:8.3f} ms")
    print(f"SimPy replication     {theirs * 1e3:8.3f} ms  {theirs / ours:.0f}x ours (target: 100)")
    print(f"Its random numbers    {draws * 1e3:8.3f} ms  ours {ours / draws:.2f}x (target: 1.5)")


if __name__ == "__main__":
    main()
