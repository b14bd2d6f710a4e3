"""``learned-search``: the search of ``search``, on job values that were learned."""
