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

Terms
-----
A *job* is all the repairs of one aircraft, and a *trade* is a renewable resource. A *due date* is
the index of the wave of flights by which a job must end. The objective is maximised, so the master
gives an upper bound. A *group* is a set of trades that precedences or work packages couple. A
repair's *area* is its duration × crew.

`patterns` defines family and pattern. In `baselines.static`, `problem` has the data, `solution` has
the *attempt*, which records one run of a solver, and `budget` explains counted work.
``docs/glossary.md`` has the rest, and cites the paper. Constraints go by their numbers there.
"""
