"""The shared operators, compiled one by one for the papers' methods, which Python drives."""

from e2e_solve.solver.compiled import entry
from e2e_solve.solver.kernels.operators import greedy, insertion, local_search, removal
from e2e_solve.solver.kernels.solution import compact as snapshots
from e2e_solve.solver.kernels.solution import customers, journal
from e2e_solve.solver.kernels.solution import solution as solution

close_gaps = entry(customers.close_gaps)
descend = entry(local_search.descend)
keep = entry(journal.keep)
note_if_best = entry(snapshots.note_if_best)
recall_absent = entry(removal.recall_absent)
reinsert = entry(insertion.reinsert)
remove_base = entry(removal.remove_base)
remove_random_customers = entry(removal.remove_random_customers)
remove_random_routes = entry(removal.remove_random_routes)
remove_related = entry(removal.remove_related)
remove_single_customer_routes = entry(removal.remove_single_customer_routes)
repair_greedily = entry(greedy.repair_greedily)
set_aside_pending = entry(customers.set_aside_pending)
sort_pending = entry(insertion.sort_pending)
undo = entry(journal.undo)
value_of = entry(solution.value_of)
