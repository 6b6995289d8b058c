"""The thermal block in pyMOR: certified POD-greedy, then queries and true errors at the given parameters.

Arguments: cells per side, training values per parameter, and a CSV file of k1..k4. pyMOR numbers the blocks row by
row from the south-west, as the problem file does. Under mpirun the ranks share the training set.
"""
import itertools
import json
import resource
import sys
import time

import numpy as np
from pymor.algorithms.greedy import rb_greedy
from pymor.analyticalproblems.functions import ConstantFunction
from pymor.analyticalproblems.instationary import InstationaryProblem
from pymor.analyticalproblems.thermalblock import thermal_block_problem
from pymor.core.defaults import set_defaults
from pymor.core.logger import set_log_levels
from pymor.discretizers.builtin import RectGrid, discretize_instationary_cg
from pymor.parallel.default import new_parallel_pool
from pymor.parameters.functionals import ExpressionParameterFunctional
from pymor.reductors.parabolic import ParabolicRBReductor

TOLERANCE, MODES_PER_ITERATION, STEPS = 1e-3, 3, 100

pool = new_parallel_pool()
pool.apply(set_log_levels, {"pymor": "ERROR"})
pool.apply(set_defaults, {
    # The default ordering, COLAMD, is meant for unsymmetric patterns and fills more.
    "pymor.bindings.scipy.ScipySpSolveSolver.permc_spec": "MMD_AT_PLUS_A",
    "pymor.bindings.scipy.ScipyLinearSolver.check_finite": False,
    "pymor.bindings.scipy.ScipyLUSolveSolver.check_cond": False,
})

cells, levels = int(sys.argv[1]), int(sys.argv[2])
problem = InstationaryProblem(thermal_block_problem((2, 2)), ConstantFunction(0.0, 2), T=1.0)
# The number of cells is rounded up from the diameter, so rounding must not make the diameter too small.
full, data = discretize_instationary_cg(problem, diameter=np.sqrt(2) / (cells - 0.5), grid_type=RectGrid, nt=STEPS)
coercivity = ExpressionParameterFunctional("min(diffusion)", full.parameters)
reductor = ParabolicRBReductor(full, product=full.h1_0_semi_product, coercivity_estimator=coercivity,
                               check_orthonormality=False)
training = [full.parameters.parse(list(k)) for k in itertools.product(np.linspace(0.1, 1, levels), repeat=4)]
reduced = rb_greedy(full, reductor, training, atol=TOLERANCE, pool=pool,
                    extension_params={"method": "pod", "pod_modes": MODES_PER_ITERATION})["rom"]
offline = {"endedAt": time.time(),
           "kibibytes": sum(usage.ru_maxrss for usage in pool.apply(resource.getrusage, resource.RUSAGE_SELF))}

points = [full.parameters.parse(list(k)) for k in np.loadtxt(sys.argv[3], delimiter=",", skiprows=1, ndmin=2)]
probe = np.argmin(np.linalg.norm(data["grid"].centers(2) - 0.25, axis=1))


def seconds_per_point(call, rounds=3):
    """The mean time of a call in each round over the points, after one round to warm up."""
    seconds = []
    for _ in range(rounds + 1):
        start = time.perf_counter()
        for mu in points:
            call(mu)
        seconds.append((time.perf_counter() - start) / len(points))
    return seconds[1:]


def compare(mu, full, reduced, basis, probe):
    """The relative error in the largest L2 norm over time, and both models' final values at the probe."""
    exact, approximate = full.solve(mu), basis.lincomb(reduced.solve(mu).to_numpy())
    mass = full.l2_product.matrix
    error, norm = (max(u @ (mass @ u) for u in states.to_numpy().T) ** 0.5 for states in (exact - approximate, exact))
    return error / norm, exact.dofs([probe]).item(-1), approximate.dofs([probe]).item(-1)


query = seconds_per_point(reduced.solve)
certified = seconds_per_point(lambda mu: reduced.compute(solution=True, solution_error_estimate=True, mu=mu))
comparisons = pool.map(compare, points, full=full, reduced=reduced, basis=reductor.bases["RB"], probe=probe)
errors, full_probes, reduced_probes = zip(*comparisons)
print(json.dumps({"offline": offline, "modes": reduced.order, "querySeconds": query, "certifiedSeconds": certified,
                  "errors": errors, "fullProbes": full_probes, "reducedProbes": reduced_probes}))
