"""Logic-based Benders decomposition, or LBBD (the paper's section 3.2.3).

The *master problem* gives each job a due date, and knows the crews only through a relaxation. A
*subproblem* tries to schedule one group of trades so that those dates are met. If it cannot, it
returns *no-good cuts*, which the master must respect from then on.

- Entry points: `published` has the paper's four variants, and `lbbd` has ours.
- Control flow: `loop` solves the master anew after each round of cuts. `checking` is
  branch-and-check, which searches the master only once.
- The master of branch-and-check: `patterns` lists its columns, `tree` searches it, `nodes`
  processes one node, and `simplex` solves that node's linear relaxation.
- Subproblems: `cp_subproblem` is the paper's. `subproblems` first tries heuristics and
  `cumulative_search`, and strengthens the cuts. `joint_subproblem` serves work packages.
- `symmetry_cuts` extends a cut to all the sets of jobs that are identical to its own.
"""
