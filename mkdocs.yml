# `make docs` builds the site. docs/site/pages.py adds the front page, the reference and the menu.
site_name: repair-gym
site_description: A Gymnasium environment for a repair shop that keeps a fleet flying.
use_directory_urls: false  # So that the site opens from a folder, with no server.
exclude_docs: /site/
hooks: [docs/site/pages.py]

extra:
  # The reference has a page for the `__all__` of each.
  public_modules:
    - repair_gym
    - repair_gym.scenarios
    - repair_gym.baselines
    - repair_gym.agents
    - repair_gym.evaluation
    - repair_gym.benchmarking
    - repair_gym.fitting
    - repair_gym.planning
    - repair_gym.studies
    - repair_gym.figures

not_in_nav: /source/
validation:
  links:
    anchors: warn
    unrecognized_links: warn

theme:
  name: material
  font: false
  features: [content.code.copy, navigation.footer, navigation.sections, toc.follow]
  palette:
    - media: "(prefers-color-scheme: light)"
      scheme: default
      primary: blue grey
      toggle: {icon: material/weather-night, name: Dark theme}
    - media: "(prefers-color-scheme: dark)"
      scheme: slate
      primary: blue grey
      toggle: {icon: material/weather-sunny, name: Light theme}

markdown_extensions:
  - pymdownx.highlight
  - pymdownx.superfences
  - toc:
      permalink: true
      slugify: !!python/object/apply:pymdownx.slugs.slugify {kwds: {case: lower}}  # As GitHub does.

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            docstring_style: numpy
            docstring_section_style: list
            docstring_options: {warn_missing_types: false}
            filters: ["!^_", "!^model_(config|post_init)$"]
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_root_full_path: false
            show_root_heading: true
            show_source: false
            show_symbol_type_heading: true
