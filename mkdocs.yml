site_name: gfp-borgelt
site_dir: build/site
# Pages link to files, so the built site also opens from a folder.
use_directory_urls: false
exclude_docs: |
  *.py
  __pycache__/
hooks: [docs/site_hooks.py]

theme:
  name: readthedocs
  highlightjs: false
  navigation_depth: 3
extra_css: [site.css]

validation:
  omitted_files: warn
  absolute_links: warn
  unrecognized_links: warn
  anchors: warn

markdown_extensions:
  - pymdownx.highlight:
      noclasses: true
  - pymdownx.superfences

plugins:
  - search
  - mkdocstrings:
      handlers:
        python:
          options:
            allow_inspection: false
            docstring_style: numpy
            docstring_section_style: list
            extensions: [docs/site_hooks.py:SeparateParameters]
            filters: ["!^_"]
            heading_level: 3
            inherited_members: true
            members_order: source
            merge_init_into_class: true
            separate_signature: true
            show_bases: false
            show_root_full_path: false
            show_root_heading: true
            show_source: false

nav:
  - Home: index.md
  - Learn:
      - A rare outcome: tutorial-outcome.md
      - Why a number changed: tutorial-change.md
      - A million itemsets: tutorial-counting.md
      - Market baskets: tutorial-baskets.md
  - Do a task:
      - Installing: installing.md
      - Input: input.md
      - Rules: rules.md
      - Metrics: metrics.md
      - Using rules: using.md
      - Baskets: baskets.md
      - Large data: large-data.md
      - From other tools: migrating.md
  - Look up:
      - Python: api.md
      - The command: command.md
      - Output formats: formats.md
      - Glossary: glossary.md
  - Understand:
      - Benchmarks: benchmarks.md
      - Architecture: architecture.md
      - Contributing: CONTRIBUTING.md
