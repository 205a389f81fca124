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
  - Installing: installing.md
  - Tutorials:
      - A rare outcome: tutorial-outcome.md
      - Why a number changed: tutorial-change.md
      - Market baskets: tutorial-baskets.md
      - A million itemsets: tutorial-counting.md
  - Guides:
      - Input: input.md
      - Rules: rules.md
      - Using rules: using.md
      - Baskets: baskets.md
      - Large data: large-data.md
      - From other tools: migrating.md
      - From mlxtend: mlxtend.md
  - Reference:
      - Glossary: glossary.md
      - Python: api.md
      - The command: command.md
      - gfp fpgrowth: fpgrowth.md
      - How data is read: reading.md
      - Output formats: formats.md
  - The project:
      - Benchmarks: benchmarks.md
      - Architecture: architecture.md
      - Development: development.md
