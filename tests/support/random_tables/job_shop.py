"""Job-shop instances, in the text formats of the OR-Library and of Taillard."""

from .plant import Part


def job_shop(planner):
    """The jobs, and the text that holds them."""
    rng = planner.rng
    count = rng.randint(4, 15)
    taillard = planner.does("Taillard", 0.25)
    first = 1 if taillard or planner.chance(0.2) else 0
    machines = [str(first + index) for index in range(count)]
    jobs = [Part(str(index), rng.sample(machines, count)) for index in range(rng.randint(2, 20))]
    times = [[str(rng.randint(1, 99)) for _ in machines] for _ in jobs]
    join = rng.choice([" ".join, "\t".join, lambda cells: "".join(f"{cell:>3}" for cell in cells)])
    if taillard:
        lines = ["Nb of jobs, Nb of Machines, Time seed, Machine seed, Upper bound, Lower bound"]
        lines.append(f"{len(jobs)} {count} {rng.randrange(10**9)} {rng.randrange(10**9)} 1400 1100")
        lines += ["Times", *map(join, times), "Machines", *(join(job.route) for job in jobs)]
    else:
        lines = rng.choice([[], [], ["# instance shop7", f"# {len(jobs)} jobs on {count} machines"]])
        lines.append(join([str(len(jobs)), str(count)]))
        for job, row in zip(jobs, times, strict=True):
            lines.append(join([cell for step in zip(job.route, row, strict=True) for cell in step]))
    return jobs, "\n".join(lines) + "\n"
