# The other workflows use pinned versions. This one notices when a new release of a dependency
# breaks us, and above all when a new numba has sent new installations to the slower fall-back.
name: Newest dependencies

on:
  schedule:
    - cron: "17 4 * * 1"
  workflow_dispatch:

permissions:
  contents: read

jobs:
  test:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v4
      - uses: actions/setup-python@v5
        with:
          python-version: "3.13"
      - run: make test-newest
      - name: Check that this numba is among the tested releases
        if: ${{ !cancelled() }}
        run: >
          .venv-newest/bin/python -c
          "from repair_gym.jit.decorators import IS_TESTED_RELEASE;
          assert IS_TESTED_RELEASE, 'See A new release of numba in CONTRIBUTING.md.'"
