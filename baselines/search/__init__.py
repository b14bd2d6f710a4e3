"""``search``: give each job a value by the first wave that it makes, and search the jobs' order.

====================  ==============================================================================
Module                Holds
====================  ==============================================================================
`agent`               The agent, which plans anew at every decision.
`state`               The arrays that the search works on, and keeps between decisions.
`job_values`          The objective: what a job is worth, by the first wave that it makes.
`insertion`           The insertion local search over the order of the jobs.
`task_order`          The order of the tasks within a job, with forward-backward improvement.
`bringing_forward`    The choice of when to begin planned work that is not due yet.
====================  ==============================================================================
"""
